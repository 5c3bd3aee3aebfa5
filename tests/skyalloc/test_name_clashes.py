"""A user's files may have the names of our top-level packages."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

from skyalloc.name_clashes import PACKAGES

ROOT = Path(__file__).parents[2]
THEIRS = "print('ran', __name__)\ndef generate():\n    return 'theirs'\n"
USE = "import skyalloc\nprint(skyalloc.allocate('paper-5v16', 'greedy', bound=False).problem.shots)\n"


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.fixture
def folder(tmp_path):
    for name in (*PACKAGES, "scenarios", "assets"):
        (tmp_path / f"{name}.py").write_text(THEIRS, encoding="utf-8")
    return tmp_path


def test_their_files_run_only_when_their_own_names_are_used(folder):
    script = f"{USE}from sim import generate\nimport solvers\nprint(generate(), solvers.generate())"
    assert python(folder, "-c", script) == ["20", "ran sim", "ran solvers", "theirs theirs"]


def test_their_modules_may_be_imported_first(folder):
    script = f"import sim, solvers, allocation, userfiles, scenarios\n{USE}print(sim.generate())"
    assert python(folder, "-c", script)[-2:] == ["20", "theirs"]


def test_the_script_itself_may_have_our_name_and_use_a_folder_that_has_another(tmp_path):
    (tmp_path / "solvers").mkdir()
    (tmp_path / "solvers" / "mine.py").write_text(THEIRS, encoding="utf-8")
    (tmp_path / "sim.py").write_text(f"{USE}from solvers.mine import generate\n", encoding="utf-8")
    assert python(tmp_path, "sim.py") == ["20", "ran solvers.mine"]


@pytest.mark.parametrize("imports", ["import skyalloc, sim", "import sim, skyalloc"])
def test_a_joblib_worker_takes_our_objects_and_their_functions(tmp_path, imports):
    (tmp_path / "sim.py").write_text("def scenario(given):\n    return type(given).__name__\n", "utf-8")
    script = f"""{imports}, joblib
given = skyalloc.load_scenario("lesson-1-distance")
work = joblib.delayed(lambda _, function, given: function(given))
print(*joblib.Parallel(2)([work(given, sim.scenario, given)]))"""
    assert python(tmp_path, "-c", script) == ["Scenario"]


def test_their_module_has_its_own_names_which_can_be_set_and_reloaded(tmp_path):
    theirs = "from pathlib import Path\nRATE = 1\nclass Run:\n    out: 'Path'\ndef rate():\n    return RATE\n"
    (tmp_path / "sim.py").write_text(theirs, "utf-8")
    script = """import importlib, typing, skyalloc, sim
sim.RATE = 2
print(sim.rate(), typing.get_type_hints(sim.Run)["out"].__name__)
importlib.reload(sim)
from sim import *
print(sim.rate(), rate())"""
    assert python(tmp_path, "-c", script) == ["2 Path", "1 1"]


def test_our_shared_packages_define_nothing():
    for name in PACKAGES:
        assert len(ast.parse((ROOT / name / "__init__.py").read_text(encoding="utf-8")).body) == 1
