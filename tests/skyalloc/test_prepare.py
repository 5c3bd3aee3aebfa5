"""`skyalloc prepare`. Its mechanism is tested on a tiny package, which compiles in a moment.

``only_prepared_kernels``, in conftest.py, checks in every test that nothing would compile afterwards.
"""

import importlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import skyalloc
from skyalloc.cli import app
from skyalloc.preparing import receipt, rehearsals, sources
from skyalloc.preparing.receipt import Receipt
from solvers.core import cache_folders
from solvers.core.compile_events import LOG_VARIABLE, announce_compiling, read_log

TINY = """
from solvers.core.jit import compiled_in_place, kernel_part

@kernel_part
def _half(x):
    return x / 2

@compiled_in_place
def quarter(x):
    return _half(_half(x))

@compiled_in_place
def double(x):
    return 2 * x

def first():
    quarter(1.0)

def second():
    double(1.0)

def failing():
    raise ValueError("no such\\nluck")
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, for this process's receipts and for its workers."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def tiny(tmp_path, monkeypatch, cache):
    """Have `prepare` work on a package of three kernels."""
    (tmp_path / "tiny").mkdir()
    (tmp_path / "tiny" / "loops.py").write_text(TINY, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sources, "ROOT", tmp_path)
    monkeypatch.setattr(sources, "PACKAGES", ["tiny"])
    loops = importlib.import_module("tiny.loops")
    monkeypatch.setattr(rehearsals, "in_order", lambda **_: [loops.first, loops.second])
    yield loops
    del sys.modules["tiny.loops"], sys.modules["tiny"]


def test_it_goes_on_after_an_interruption_and_two_can_run_together(tiny, cache, cli):
    def interrupt(ready, total):
        if ready >= 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        skyalloc.prepare(jobs=1, progress=interrupt)
    assert Receipt().entries() is None
    (part,) = cache.rglob("loops._half.*.kernel")
    written, counts = part.stat().st_mtime_ns, []
    with ThreadPoolExecutor() as pool:
        other = pool.submit(skyalloc.prepare, jobs=1, progress=lambda *count: counts.append(count))
        done = cli("prepare", "--jobs", 2)
    assert other.result() and done.status == 0 and "3 of 3 loops" in done.err
    assert counts == sorted(counts) and (counts[0], counts[-1]) == ((0, 3), (3, 3))
    assert part.stat().st_mtime_ns == written
    assert {entry.name.split(".")[1] for entry in Receipt().entries()} >= {"double", "quarter"}
    assert cli("prepare") == (0, "Skyalloc is already prepared.\n", "")


def test_the_receipt_holds_a_part_that_was_compiled_inside_a_kernel(tiny, cache):
    assert skyalloc.prepare(jobs=1)
    next(cache.rglob("loops._half.*.kernel")).unlink()
    assert Receipt().entries() is None


def test_a_failure_is_one_line_and_leaves_no_receipt(tiny, monkeypatch, cli):
    monkeypatch.setattr(rehearsals, "in_order", lambda **_: [tiny.failing])
    done = cli("prepare")
    assert done.status == 1 and "error: compiling failed: ValueError: no such luck" in done.err
    assert Receipt().entries() is None


@pytest.fixture
def entry(tiny, tmp_path):
    (path := tmp_path / "one.kernel").write_bytes(bytes(100))
    Receipt().write([str(path)])
    assert Receipt().entries() == [path]
    return path


CHANGES = {
    "code": lambda entry, _: (entry.parent / "tiny" / "loops.py").write_bytes(
        TINY.replace("2", "3").encode()
    ),
    "library": lambda _, patch: patch.setattr(receipt.metadata, "version", lambda name: "99"),
    "processor": lambda _, patch: patch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "other"),
    "entry deleted": lambda entry, _: entry.unlink(),
    "entry cut short": lambda entry, _: entry.write_bytes(bytes(50)),
    "entry replaced": lambda entry, _: entry.write_bytes(b"x" * 100),
    "receipt damaged": lambda entry, _: next(entry.parent.rglob("prepared.*")).write_bytes(b"[1]"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_noticed(change, entry, monkeypatch):
    CHANGES[change](entry, monkeypatch)
    assert Receipt().entries() is None


def test_an_administrators_preparation_serves_a_user_who_cannot_write_there(entry, monkeypatch):
    for module in (cache_folders, receipt):
        monkeypatch.setattr(module, "is_writable", lambda folder: False)
    assert skyalloc.prepare() is False
    entry.unlink()
    with pytest.raises(skyalloc.SolverError, match="NUMBA_CACHE_DIR"):
        skyalloc.prepare()


@pytest.mark.parametrize("jobs", [0, 1.5, "2"])
def test_jobs_must_be_a_count(jobs):
    with pytest.raises(skyalloc.SettingError, match="jobs"):
        skyalloc.prepare(jobs=jobs)


def test_a_command_that_compiles_names_prepare_once(cache, monkeypatch, capsys):
    def compile_twice(*_, **__):
        announce_compiling()
        announce_compiling()

    monkeypatch.delenv(LOG_VARIABLE)
    monkeypatch.setattr(sys, "argv", ["skyalloc", "allocate"])
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)
    monkeypatch.setattr(app, "_build", lambda _: compile_twice)
    monkeypatch.setattr(app, "_collect_garbage_less", lambda: None)
    app.main()
    assert capsys.readouterr().err.count("skyalloc prepare") == 1


@pytest.fixture
def prepared(unprepared_kernels):
    if unprepared_kernels is None:
        pytest.skip("run `skyalloc prepare` first, as `make test` does")


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=sources.ROOT, env=os.environ | environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()


def test_a_second_call_does_not_import_numba(prepared):
    python("import sys, skyalloc; assert not skyalloc.prepare() and 'numba' not in sys.modules")


def test_the_rehearsals_reach_every_kernel_in_the_source_and_compile_none_again(prepared, tmp_path):
    code = """
import os
from skyalloc.preparing.rehearsals import in_order
from solvers.core.compile_events import on_compile
with on_compile(lambda: os._exit(3)):
    for rehearsal in in_order(lookahead_first=False):
        rehearsal()
"""
    python(code, **{LOG_VARIABLE: str(tmp_path / "log")})
    reached = {name for use in read_log(tmp_path / "log") for name in use.contains}
    assert "sim.engine.rules.resolve" in sources.kernel_names()
    assert sources.kernel_names() - reached == set()


def test_the_suite_notices_a_type_of_argument_that_was_not_prepared(
    prepared, unprepared_kernels, cache, tmp_path
):
    code = """
from sim.threat.kong import speed_factor
from solvers.core.jit import as_kernel
as_kernel(speed_factor)(1, 2)
"""
    python(code, **{LOG_VARIABLE: str(tmp_path / "log")})
    assert unprepared_kernels(tmp_path / "log") == ["sim.threat.kong.speed_factor(int64, int64)"]
