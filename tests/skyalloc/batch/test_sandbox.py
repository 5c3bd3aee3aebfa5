import importlib
import sys
from contextlib import closing

import psutil
import pytest

from skyalloc.batch.workers.sandbox import Reply, Request, Sandboxes

JOBS = """
import os, re, subprocess, sys, time
from pathlib import Path

def pid(watchdog):
    return os.getpid()

def chatter(watchdog):
    print("reply [1, null]", "\\ud800" * 100_000, flush=True)
    os.write(1, b"Timeout\\n")
    os.write(2, b"noise")
    return sys.stdin.read()

def leave(watchdog):
    sys.exit("bye")

def die(watchdog):
    os._exit(3)

def die_once(watchdog, marker):
    if not marker.exists():
        marker.touch()
        os._exit(3)
    return "second try"

def sleep(watchdog, marker=None):
    if marker:
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
        marker.write_text(str(child.pid))
    time.sleep(100)

def hold_the_lock(watchdog):
    re.match("(a+)+$", "a" * 99 + "b")

def plod(watchdog):
    for _ in range(40):
        time.sleep(0.05)
        watchdog.feed()
    return "done"

def compile_late(watchdog):
    with watchdog.preparing():
        import numba
        from skyalloc.batch.workers.compilation import without_compilation
    kernel, attempts = numba.njit(lambda x: x + 1), []

    def work(progress):
        attempts.append(len(kernel.signatures))
        progress()
        return kernel(1)

    return without_compilation("late", watchdog, work), attempts[0], attempts[-1]
"""


@pytest.fixture
def call(tmp_path, monkeypatch):
    (tmp_path / "sandbox_jobs.py").write_text(JOBS, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    jobs = importlib.import_module("sandbox_jobs")
    with closing(Sandboxes()) as sandboxes:
        yield lambda name, *arguments, timeout=60: sandboxes.call(
            Request(7, getattr(jobs, name), arguments, timeout)
        )
    del sys.modules["sandbox_jobs"]


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_printing_reading_and_raising_leave_the_worker_in_service(call, capfd):
    first = call("pid").value
    assert call("chatter") == Reply(7, "")
    assert call("leave").error == "SystemExit: bye"
    assert call("pid").value == first
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["sleep", "hold_the_lock"])
def test_a_hang_is_ended_even_in_native_code(call, name):
    first = call("pid").value
    assert call(name, timeout=0.2).error == "timed out: no progress for 0.2 s"
    assert gone(first)
    assert call("pid").value != first


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no process groups to kill")
def test_a_hung_jobs_children_go_with_it(call, tmp_path, wait_until):
    call("sleep", tmp_path / "pid", timeout=1)
    wait_until(lambda: gone(int((tmp_path / "pid").read_bytes())), 10)


def test_a_long_job_that_makes_progress_is_not_a_hang(call):
    assert call("plod", timeout=1).value == "done"


def test_a_death_counts_only_if_it_happens_again(call, tmp_path):
    assert call("die_once", tmp_path / "marker").value == "second try"
    assert call("die").error == "its process died with exit status 3"


def test_a_run_that_had_to_compile_is_made_again_warm(call):
    assert call("compile_late").value == [2, 0, 1]
