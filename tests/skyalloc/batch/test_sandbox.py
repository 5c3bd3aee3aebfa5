import _thread
import importlib
import signal
import sys
import threading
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

def wait_for_ever(watchdog, marker):
    marker.write_text(str(os.getpid()))
    time.sleep(20)
    marker.with_suffix(".late").touch()

def hoard(watchdog, megabytes):
    return len(bytearray(megabytes * 2**20)) // 2**20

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
        yield lambda name, *arguments, timeout=60, memory_mb=None: sandboxes.call(
            Request(7, getattr(jobs, name), arguments, timeout, memory_mb)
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


def test_a_worker_outlives_the_thread_that_first_needed_it(call, wait_until):
    pids = []
    thread = threading.Thread(target=lambda: pids.append(call("pid").value))
    thread.start()
    thread.join()
    wait_until(lambda: thread.native_id not in [each.id for each in psutil.Process().threads()])
    assert [call("pid").value for _ in range(20)] == pids * 20


def test_ctrl_c_as_windows_gives_it_ends_a_wait_and_its_worker(call, tmp_path, wait_until):
    """There Ctrl-C only sets a flag, as ``interrupt_main`` does, and breaks into no blocked call."""
    marker = tmp_path / "pid"

    def interrupt():
        wait_until(lambda: marker.exists() and marker.read_bytes())
        _thread.interrupt_main()

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=interrupt).start()
        with pytest.raises(KeyboardInterrupt):
            call("wait_for_ever", marker, timeout=30)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert gone(int(marker.read_bytes())) and not marker.with_suffix(".late").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_memory_limit_holds_for_its_own_request_only(call):
    assert call("hoard", 80, memory_mb=40).error.startswith("MemoryError")
    assert [call("hoard", 10, memory_mb=40).value, call("hoard", 80).value] == [10, 80]


def test_a_run_that_had_to_compile_is_made_again_warm(call):
    assert call("compile_late").value == [2, 0, 1]
