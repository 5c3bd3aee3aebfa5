import copy
import pickle
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import skyalloc
from allocation.allocator import Allocator
from solvers.core.errors import SettingError, call_guarded
from solvers.core.plugins import load_plugin
from solvers.core.protocol import Method
from userfiles.plugin_files import find_files

IMPORTS = {
    "plain": "import helpers\ndef f(): return helpers.WHO",
    "from": "from helpers import WHO\ndef f(): return WHO",
    "late": "def f():\n import helpers as h\n return h.WHO",
    "relative": "from . import helpers\ndef f(): return helpers.WHO",
    "package": "import kit.deep\ndef f(): return kit.deep.WHO",
    "submodule": "from kit import deep\ndef f(): return deep.WHO",
    "bare folder": "from lib.tool import WHO\ndef f(): return WHO",
    "circular": "import back\nME = object()\ndef f(): return back.who(ME)",
    "our name": "from solvers import WHO\nfrom solvers.core.protocol import Method\ndef f(): return WHO",
}


def call(function, *arguments):
    return call_guarded("it", function, *arguments)


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def project(folder, main):
    who = f"WHO = {folder.name!r}\nclass Model: who = WHO"
    beside = {
        "helpers.py": who,
        "solvers.py": who,
        "kit/__init__.py": "",
        "kit/deep.py": "from .base import WHO",
        "kit/base.py": "from helpers import WHO",
        "lib/tool.py": who,
        "back.py": "import mine, helpers\ndef who(me): return me is mine.ME and helpers.WHO",
        "private.py": "raise SystemExit('nothing imports this')",
    }
    return write(folder, {"mine.py": main, **beside})


@pytest.mark.parametrize("main", IMPORTS.values(), ids=IMPORTS)
def test_two_plugins_each_get_their_own_modules_from_disk_or_from_sent_files(tmp_path, main):
    path = list(sys.path)
    ann, bob, cy = (f"{project(tmp_path / name, main) / 'mine.py'}:f" for name in ("ann", "bob", "cy"))
    sent = pickle.loads(pickle.dumps(find_files(cy)))
    shutil.rmtree(tmp_path / "cy")
    functions = load_plugin(ann), load_plugin(bob), load_plugin(cy, sent)
    assert [call(function) for function in functions] == ["ann", "bob", "cy"]
    assert "private.py" not in sent.sources
    assert sys.path == path and "helpers" not in sys.modules


@pytest.mark.parametrize(
    "expression",
    [
        "importlib.import_module('helpers').WHO",
        "importlib.import_module('kit.deep').WHO",
        "pickle.loads(b'chelpers\\nModel\\n.').who",
    ],
)
def test_importlib_and_pickle_find_the_modules_beside_a_plugin(tmp_path, expression):
    main = f"import importlib, pickle\nwho = {expression}"
    assert [load_plugin(f"{project(tmp_path / x, main) / 'mine.py'}:who") for x in "ab"] == ["a", "b"]
    with pytest.raises(SettingError, match="No module named"):
        load_plugin(f"{write(tmp_path / 'c', {'mine.py': main}) / 'mine.py'}:who")


def test_what_a_plugin_stores_names_its_modules_as_the_users_scripts_do(tmp_path):
    """numba's cache does this too, and would fail after an edit if it held a private name."""
    state = (
        "from __future__ import annotations\nimport dataclasses\n@dataclasses.dataclass\nclass State: n: int"
    )
    main = "import pickle, state\ndef save(): return pickle.dumps(state.State(3), 0)\n"
    main += "def load(stored): return pickle.loads(stored)"
    name = write(tmp_path, {"mine.py": main, "state.py": state}) / "mine.py"
    stored = call(load_plugin(f"{name}:save"))
    assert b"cstate\nState" in stored
    write(tmp_path, {"mine.py": main + "  # edited"})
    assert call(load_plugin(f"{name}:load"), stored).n == 3


def test_a_module_is_found_in_the_current_folder(tmp_path, monkeypatch):
    for name in ("ann", "bob"):
        monkeypatch.chdir(project(tmp_path / name, IMPORTS["late"]))
        assert [call(load_plugin("mine:f")), load_plugin("kit.deep:WHO"), load_plugin("solvers:WHO")] == [
            name
        ] * 3
        assert load_plugin("solvers.core.protocol:Method") is Method
    assert set(find_files("kit.deep:WHO").sources) == {
        "helpers.py",
        *(f"kit/{x}.py" for x in ("__init__", "deep", "base")),
    }
    with pytest.raises(SettingError, match="No module named 'kit"):
        load_plugin("kit.absent:f")


def test_a_script_shares_the_modules_beside_it_with_its_plugin(tmp_path, monkeypatch):
    write(tmp_path, {"own_plugin.py": "from own_state import seen", "own_state.py": "seen = []"})
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    try:
        assert (
            load_plugin("own_plugin.py:seen")
            is load_plugin("own_plugin:seen")
            is sys.modules["own_state"].seen
        )
    finally:
        for name in ("own_plugin", "own_state"):
            sys.modules.pop(name, None)


def test_a_file_named_after_a_library_does_not_hide_it(tmp_path):
    main = "import random, numpy, scipy\nfound = random.Random, numpy.ndarray, scipy.__version__"
    write(tmp_path, {"numpy.py": main, "random.py": "", "scipy/notes.txt": ""})
    assert len(load_plugin(f"{tmp_path / 'numpy.py'}:found")) == 3


def test_a_plugin_is_never_the_main_program(tmp_path):
    program = sys.modules["__main__"]
    write(tmp_path, {"__main__.py": "main = __name__ == '__main__'"})
    assert load_plugin(f"{tmp_path / '__main__.py'}:main") is False and sys.modules["__main__"] is program


def test_a_plugin_in_another_checkout_gets_the_running_skyalloc(tmp_path):
    copy = {"skyalloc/api.py": "", "solvers/__init__.py": "", "solvers/core/protocol.py": "Method = 0"}
    write(tmp_path, {"my-plugin.v2.py": "from solvers.core.protocol import Method", **copy})
    assert load_plugin(f"{tmp_path / 'my-plugin.v2.py'}:Method") is Method


def test_an_edit_beside_a_plugin_is_loaded_and_changes_its_hash(tmp_path):
    name = f"{project(tmp_path / 'ann', IMPORTS['package']) / 'mine.py'}:f"
    first, digest = load_plugin(name), find_files(name).sha256()
    assert load_plugin(name) is first
    write(tmp_path / "ann", {"helpers.py": "WHO = 'edited'"})
    assert (call(load_plugin(name)), call(first)) == ("edited", "ann")
    assert find_files(name).sha256() != digest


@pytest.mark.parametrize(
    ("main", "cause"),
    [
        ("import absent_module", "No module named 'absent_module'"),
        ("import kit.absent", "No module named 'kit"),
        ("from helpers import absent", "cannot import name 'absent' from 'helpers'"),
        ("import broken", r"SyntaxError.*broken\.py, line 1"),
        ("import private", "nothing imports this"),
    ],
)
def test_a_failed_import_names_its_cause(tmp_path, main, cause):
    write(project(tmp_path, main), {"broken.py": "def ("})
    with pytest.raises(SettingError, match=cause):
        load_plugin(f"{Path(tmp_path, 'mine.py')}:f")


def test_a_late_import_outside_skyalloc_fails_and_never_finds_another_plugins_module(tmp_path):
    ann, bob = (load_plugin(f"{project(tmp_path / x, IMPORTS['late']) / 'mine.py'}:f") for x in "ab")
    assert call(bob) == "b"
    with pytest.raises(ModuleNotFoundError, match="helpers"):
        ann()


@pytest.mark.parametrize("file", ["mine.v2.py", "kit.py", "sim.py", "json.py"])
def test_plugins_whose_names_import_cannot_find_are_told_apart(tmp_path, file):
    folders = (write(project(tmp_path / who, ""), {file: IMPORTS["late"]}) for who in "ab")
    functions = [load_plugin(f"{folder / file}:f") for folder in folders]
    assert [call(function) for function in functions] == ["a", "b"]


def test_threads_take_turns_at_plugins_whose_modules_share_a_name(tmp_path):
    main = "import time\ndef f():\n time.sleep(0.002)\n import helpers\n return helpers.WHO"
    functions = [load_plugin(f"{project(tmp_path / x, main) / 'mine.py'}:f") for x in "abc"]
    with ThreadPoolExecutor(4) as pool:
        assert "".join(pool.map(call, functions * 10)) == "abc" * 10


def test_a_script_keeps_its_own_module_of_a_helpers_name(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(project(tmp_path / "script", ""))
    import helpers

    try:
        assert call(load_plugin(f"{project(tmp_path / 'ann', IMPORTS['late']) / 'mine.py'}:f")) == "ann"
        assert sys.modules["helpers"] is helpers
    finally:
        del sys.modules["helpers"]


def test_sources_that_were_sent_are_run_beside_the_data_though_the_disk_has_changed(tmp_path):
    main = "import pathlib, helpers\nfound = helpers.WHO, pathlib.Path(__file__).with_name('data').exists()"
    name = f"{write(project(tmp_path / 'ann', main), {'data': ''}) / 'mine.py'}:found"
    sent = find_files(name)
    write(tmp_path / "ann", {"helpers.py": "WHO = 'edited'"})
    assert (load_plugin(name, sent), load_plugin(name)) == (("ann", True), ("edited", True))


POLICY = """
import skyalloc
class Mine(skyalloc.Instant):
    calls = 0
    def __call__(self, situation, rng):
        self.calls += 1
        decision = super().__call__(situation, rng)
        import helpers
        assert helpers.WHO == "ann"
        return decision
"""
ALLOCATOR = """
def plan(problem, rng):
    import helpers
    assert helpers.WHO == "bob"
    return [-1] * problem.missiles
"""


def test_one_engagement_holds_two_plugins_and_pickles(tmp_path):
    policy = f"{project(tmp_path / 'ann', POLICY) / 'mine.py'}:Mine"
    allocator = f"{project(tmp_path / 'bob', ALLOCATOR) / 'mine.py'}:plan"
    game = skyalloc.Engagement(
        skyalloc.load_scenario("lesson-1-distance"), policy=policy, allocator=Allocator(allocator)
    )
    for _ in range(3):
        game.step()
    for twin in (pickle.loads(pickle.dumps(game)), copy.deepcopy(game)):
        twin.step()
        assert twin._players[0].decide.calls == game._players[0].decide.calls + 1


POOLS = {
    "spawn": "with multiprocessing.get_context('spawn').Pool(1) as pool: return pool.map(work, [Model()])",
    "joblib": "import joblib; return joblib.Parallel(2)([joblib.delayed(work)(Model())])",
}


@pytest.mark.parametrize(
    ("pool", "file"), [("spawn", "mine.py"), ("spawn", "random.py"), ("joblib", "mine.py")]
)
def test_a_plugin_can_send_its_own_functions_and_classes_to_a_pool(tmp_path, pool, file):
    main = "import multiprocessing\nfrom helpers import Model\ndef work(model): return model.who\n"
    for who in ("ann", "bob"):
        folder = write(project(tmp_path / who, ""), {file: f"{main}def f():\n {POOLS[pool]}"})
        assert call(load_plugin(f"{folder / file}:f")) == [who]


@pytest.mark.parametrize("source", ["cell_plugin.py", "cell_plugin"])
def test_an_edit_is_loaded_where_the_folder_is_on_the_path(tmp_path, monkeypatch, source):
    files = {
        "cell_plugin.py": "from cell_middle import WHO\ndef f(): return WHO",
        "cell_middle.py": "from cell_helpers import WHO",
    }
    monkeypatch.syspath_prepend(write(tmp_path, files))
    monkeypatch.chdir(tmp_path)
    try:
        for who in (1, 2, 1):
            write(tmp_path, {"cell_helpers.py": f"WHO = {who}"})
            assert call(load_plugin(f"{source}:f")) == who
    finally:
        for name in ("cell_plugin", "cell_middle", "cell_helpers"):
            sys.modules.pop(name, None)


def test_the_path_that_another_threads_import_is_going_through_is_never_edited(tmp_path):
    write(tmp_path, {"mine.py": "import sys\ndef f(held): return list(held), sys.path, list(sys.path)"})
    function = load_plugin(f"{tmp_path / 'mine.py'}:f")
    before = list(sys.path)
    outer, held, inner = call(function, sys.path)
    assert outer == before == sys.path and held == inner != before
