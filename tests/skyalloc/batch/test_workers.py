"""One study gives the same results however it is run, and whatever is killed on the way."""

import json
import re
import shutil
import signal
import subprocess
import sys
import threading

import psutil
import pytest

pytestmark = pytest.mark.usefixtures("no_figures")

# The third seed waits for as long as a gate file exists, so that a kill always lands in mid-run.
PLUGIN = """
import os, time
from pathlib import Path
import numpy as np
from odds import UNLUCKY

def shuffled(problem, rng):
    if rng.random() == np.random.default_rng(2).random() and Path({gate!r}).exists():
        Path({gate!r} + "-" + str(os.getpid())).touch()
        while Path({gate!r}).exists():
            time.sleep(0.02)
    if rng.random() < UNLUCKY:
        raise ValueError("unlucky")
    return np.random.permutation(np.arange(problem.missiles) % len(problem.value))
"""
STUDY = """
generate: {blue: 3, red: 8, count: 2}
allocators: [adcqga, mine.py:shuffled]
set: {polish: false}
evaluations: 200
seeds: 5
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    (folder / "mine.py").write_text(PLUGIN.format(gate=str(folder / "gate")), encoding="utf-8")
    (folder / "odds.py").write_text("UNLUCKY = 0.3", encoding="utf-8")
    (folder / "study.yaml").write_text(STUDY, encoding="utf-8")
    return folder


@pytest.fixture
def results(read_runs):
    def read(folder):
        # The plug-in's path is as the study's was typed.
        rows = [row | {"allocator": ""} for row in read_runs(folder)]
        return rows, (folder / "tables" / "pairs.tex").read_bytes()

    return read


_alone = []


@pytest.fixture
def alone(batch, home, results):
    """The results of one worker, left in peace."""
    if not _alone:
        assert batch(home / "study.yaml", "--out", home / "alone").status == 1
        _alone.append(results(home / "alone"))
        assert {row["status"] for row in _alone[0][0]} == {"ok", "failed"}
    return _alone[0]


@pytest.fixture
def gate(alone, home):
    """Close the gate, and give a function that returns the processes waiting at it."""
    (home / "gate").touch()
    yield lambda: [int(path.name.removeprefix("gate-")) for path in home.glob("gate-*")]
    for path in home.glob("gate*"):
        path.unlink()


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_two_workers_killed_and_resumed(alone, gate, batch, home, results, start, wait_until, tmp_path):
    command = start("-m", "main", "batch", home / "study.yaml", "--jobs", 2, "--out", "out")
    wait_until(lambda: len(gate()) == 2)
    rival = batch(home / "study.yaml", "--out", "out")
    assert (rival.status, "another batch is running" in rival.err) == (2, True)

    workers = command.children(recursive=True)
    command.kill()
    command.wait()
    wait_until(lambda: not any(map(running, workers)), 20)
    journal = tmp_path / "out" / "runs.jsonl"
    journal.write_bytes(journal.read_bytes()[:-20])
    kept = journal.read_bytes().count(b"\n")
    (home / "gate").unlink()
    assert 10 <= batch(home / "study.yaml", "--out", "out", "--json").json["resumed"] == kept
    assert results(tmp_path / "out") == alone
    assert journal.read_bytes().count(b"\n") == 20


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot send Ctrl-C on Windows")
def test_ctrl_c_ends_in_one_line_and_records_no_failure(gate, home, start, wait_until, tmp_path):
    # A test run in the background inherits an ignored SIGINT, which a terminal's command would not.
    program = (
        "import signal; signal.signal(2, signal.default_int_handler); import skyalloc.cli.app as a; a.main()"
    )
    command = start(
        "-c", program, "batch", home / "study.yaml", "--jobs", 2, "--out", "out", stderr=subprocess.PIPE
    )
    wait_until(gate)
    workers = command.children(recursive=True)
    command.send_signal(signal.SIGINT)
    lines = command.stderr.read().decode().strip().splitlines()
    assert (command.wait(), len(lines), "resumes" in lines[0]) == (130, 1, True)
    assert not any(map(running, workers))
    records = map(json.loads, (tmp_path / "out" / "runs.jsonl").read_bytes().splitlines())
    assert all("unlucky" in record.get("error", "unlucky") for record in records)


def test_a_dask_cluster_that_loses_a_worker(alone, gate, cli, home, results, start, wait_until, tmp_path):
    pytest.importorskip("distributed")
    contact = tmp_path / "scheduler.json"
    loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    start("-m", "distributed.cli.dask_scheduler", *loopback, "--port", 0, "--scheduler-file", contact)
    found = wait_until(
        lambda: contact.exists() and re.search(rb"tcp://[\d.]+:\d+(?=\")", contact.read_bytes())
    )
    address = found[0].decode()
    scratch = "--local-directory", tmp_path / "dask"
    workers = [
        start(
            "-m", "distributed.cli.dask_worker", address, *loopback, *scratch, "--nthreads", 1, "--no-nanny"
        )
        for _ in range(2)
    ]
    # The workers run in another folder, where the plug-in's relative path leads nowhere.
    shutil.copytree(home, tmp_path / "client", ignore=shutil.ignore_patterns("alone", "gate*"))
    killed = []

    def kill_a_busy_worker():
        try:
            busy = psutil.Process(wait_until(gate)[0]).parents()
            killed.extend(worker for worker in workers if worker.pid in {parent.pid for parent in busy})
            killed[0].kill()
            killed[0].wait()
        finally:
            (home / "gate").unlink()

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path / "client")
        cli("batch", "study.yaml", "--scheduler", address, "--out", tmp_path / "out")
    killer.join()
    assert len(killed) == 1
    assert results(tmp_path / "out") == alone
    (survivor,) = (worker for worker in workers if worker is not killed[0])
    wait_until(
        lambda: (
            not [child for child in survivor.children() if "skyalloc.batch.workers.worker" in child.cmdline()]
        ),
        20,
    )
