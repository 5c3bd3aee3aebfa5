"""A plug-in keeps what it has read for as long as its worker lives, so these batches start their own."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

import skyalloc
from userfiles.errors import InputError

pytestmark = pytest.mark.usefixtures("no_figures")

PLUGINS = {
    "eager": "TARGET = int(np.load('eager.npy'))\ndef plan(problem, rng):\n    return [TARGET]",
    "lazy": (
        "@functools.cache\ndef target():\n    return int(zipfile.ZipFile('lazy.zip').read('target'))\n"
        "def plan(problem, rng):\n    return [target()]"
    ),
    "crashing": "def plan(problem, rng):\n    return [int(Path('crashing.txt').read_text() or os._exit(3))]",
    "optional": (
        "def plan(problem, rng):\n    try:\n        return [int(Path('optional.txt').read_text())]\n"
        "    except OSError:\n        return [0]"
    ),
    "steady": (
        "def plan(problem, rng):\n    Path('scratch').write_text('0')\n    Path('scratch').read_text()\n"
        "    os.remove('scratch')\n    return [int(Path('steady.txt').read_text())]"
    ),
    "meddling": (
        "def plan(problem, rng):\n    text = Path('steady.txt').read_text()\n"
        "    Path('steady.txt').write_text('1')\n    return [int(text)]"
    ),
}
MATRIX = np.array([[0.5, 0.9]])
SCORES = {0: 1.5, 1: 1.1}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, code in PLUGINS.items():
        imports = "import functools, os, zipfile\nfrom pathlib import Path\nimport numpy as np\n"
        Path(f"{name}.py").write_text(imports + code, encoding="utf-8")
    Path("steady.txt").write_bytes(b"0")


def run(*names, **keys):
    news = []
    allocators = [{"name": f"{name}.py:plan", "label": name} for name in names]
    keys = {"allocators": allocators, "seeds": 2, "jobs": 1, "out": "out", "notify": news.append} | keys
    return skyalloc.run_batch(MATRIX, values=[1, 1], **keys), "\n".join(news)


def scores(result):
    return {(row["label"], row["objective"] and round(row["objective"], 9)) for row in result.rows()}


def train(target):
    np.save("eager.npy", target)
    with zipfile.ZipFile("lazy.zip", "w") as archive:
        archive.writestr("target", str(target))


def test_only_the_runs_of_plugins_whose_files_changed_are_made_again():
    names = "steady", "eager", "lazy", "optional", "crashing"
    train(0)
    Path("crashing.txt").touch()
    before = scores(run(*names, seeds=1)[0])
    assert before == {(name, None if name == "crashing" else SCORES[0]) for name in names}
    train(1)
    for name in ("optional.txt", "crashing.txt"):
        Path(name).write_bytes(b"1")
    result, news = run(*names, seeds=1)
    assert scores(result) == {(name, SCORES[name != "steady"]) for name in names}
    assert [Path(path).name for path in result.design.files_read["allocator steady"].sha256] == ["steady.txt"]
    assert result.resumed == 1 and "steady" not in news
    assert all(file in news for file in ("eager.npy", "lazy.zip", "optional.txt", "crashing.txt"))
    assert scores(skyalloc.report_batch("out/earlier-1")) == before
    Path("lazy.zip").unlink()
    stored = Path("out/runs.jsonl").read_bytes()
    with pytest.raises(InputError, match=r"lazy\.zip.*is gone"):
        run(*names, seeds=1)
    assert Path("out/runs.jsonl").read_bytes() == stored


def test_a_change_during_the_batch_is_in_the_verdict_until_the_runs_are_made_again():
    assert any("steady.txt changed while" in line for line in run("meddling")[0].verdict.cautions)
    result, _ = run("meddling")
    assert scores(result) == {("meddling", SCORES[1])} and "changed" not in str(result.verdict)


@pytest.mark.usefixtures("one_worker")
def test_fresh_runs_everything_again_and_loses_nothing():
    run(allocators="greedy")
    Path("out/notes.txt").write_bytes(b"mine")
    assert run(allocators="greedy", fresh=True)[0].resumed == 0
    result, news = run(allocators="exact", fresh=True)
    assert "earlier-2" in news and scores(result) == {("exact", SCORES[1])}
    assert scores(skyalloc.report_batch("out/earlier-2")) == {("greedy", SCORES[1])}
    assert Path("out/notes.txt").read_bytes() == b"mine"
    with pytest.raises(InputError, match="not empty"):
        run(allocators="greedy", fresh=True, out=".")


@pytest.mark.parametrize("variable", ["XDG_CACHE_HOME", "NUMBA_CACHE_DIR"])
def test_our_compile_cache_is_not_a_plugins_data_but_a_file_next_to_it_is(tmp_path, monkeypatch, variable):
    monkeypatch.setenv(variable, str(tmp_path))
    Path("cached.py").write_bytes(
        b"from pathlib import Path\nfrom solvers.core.cache_folders import cache_folders\n"
        b"for folder in cache_folders(Path(__file__)):\n"
        b"    try: (folder / 'kernel').read_bytes()\n    except OSError: pass\n"
        b"Path('steady.txt').read_text()\ndef plan(problem, rng): return [0]"
    )
    read = run("cached", seeds=1)[0].design.files_read["allocator cached"].sha256
    assert [Path(path).name for path in read] == ["steady.txt"]
