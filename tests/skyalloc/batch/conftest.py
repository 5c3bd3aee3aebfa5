import csv
import os
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
import pytest

from skyalloc.batch.report.figures import SvgFigure
from skyalloc.batch.report.outputs import write_report
from skyalloc.batch.store.folder import open_folder
from skyalloc.batch.store.records import Contender, Design, Instance
from skyalloc.batch.store.run_records import Reference, RunRecord
from skyalloc.batch.workers.sandbox import Sandboxes

ROOT = Path(__file__).parents[3]
TIMINGS = ("seconds", "target_seconds")


def _read_runs(folder, *, timings=False):
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        return [
            {key: value for key, value in row.items() if timings or key not in TIMINGS}
            for row in csv.DictReader(file)
        ]


def _wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def _make_design(labels=("a",), instances=("one",), seeds=3, **changes):
    fields = {
        "name": "Study",
        "description": "",
        "skyalloc": "1",
        "kind": "allocation",
        "first_seed": 0,
        "seeds": seeds,
        "time_limit": None,
        "timeout": 60,
        "bound_time_limit": 60,
        "target_gap": 0.01,
        "instances": [
            Instance(name=name, source=name, description=name, evaluations=100) for name in instances
        ],
        "contenders": [Contender(label=x, name=x, preset="", settings={}, parameters={}) for x in labels],
    }
    return Design(**fields | changes)


def _record(number, outcome):
    if outcome == "failed":
        return RunRecord(number=number, error="<i>oops</i>")
    if outcome == "infeasible":
        return RunRecord(number=number, objective=0.0, evaluations=100, seconds=0.1)
    if isinstance(outcome, dict):
        return RunRecord(number=number, **outcome)
    reached = {"target_evaluations": 50, "target_seconds": 0.05} if outcome <= 0.01 else {}
    return RunRecord(
        number=number,
        objective=1 + outcome,
        feasible=True,
        gap=outcome,
        hit=outcome == 0,
        evaluations=100,
        seconds=0.1,
        trace=((10, outcome + 1), (50, outcome)),
        **reached,
    )


@pytest.fixture(scope="session")
def read_runs():
    """Read a folder's runs.csv, without the timings unless they are asked for."""
    return _read_runs


@pytest.fixture(scope="session")
def wait_until():
    return _wait_until


@pytest.fixture(scope="session")
def make_design():
    return _make_design


@pytest.fixture
def stored(tmp_path):
    """Store made-up runs: for each label, a list per instance of gaps, "failed", "infeasible" or None."""
    with ExitStack() as stack:

        def store(outcomes, instances=None, **changes):
            first = next(iter(outcomes.values()))
            names = instances or [f"i{index}" for index in range(len(first))]
            design = _make_design(outcomes, names, len(first[0]), **changes)
            folder = stack.enter_context(open_folder(tmp_path / "out", design))
            for index in folder.references.missing():
                folder.references.add(Reference(number=index, value=1.0, proven=True))
            for number in range(design.runs):
                instance, repeat, contender = design.place(number)
                if (outcome := list(outcomes.values())[contender][instance][repeat]) is not None:
                    folder.runs.add(_record(number, outcome))
            return folder

        yield store


@pytest.fixture
def reported(stored):
    return lambda *arguments, **changes: write_report(stored(*arguments, **changes))


@pytest.fixture(scope="session")
def shared_sandboxes():
    with closing(Sandboxes()) as sandboxes:
        yield sandboxes


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a small study's time, and has its own tests."""
    monkeypatch.setattr("skyalloc.batch.report.outputs.draw_figures", lambda *_: Blank())


class Blank(dict):
    def __missing__(self, name):
        return SvgFigure(name, "", "")


@pytest.fixture
def one_worker(shared_sandboxes, monkeypatch, tmp_path):
    """Work in a fresh folder, on one worker that all these tests share."""

    class Borrowed:
        call = shared_sandboxes.call

        def close(self):
            pass

    monkeypatch.setattr("skyalloc.batch.session.Sandboxes", Borrowed)
    monkeypatch.setattr("skyalloc.batch.tuning.session.Sandboxes", Borrowed)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def batch(cli, one_worker):
    """Run the command in this process."""
    return lambda *arguments: cli("batch", *arguments, "--jobs", 1)


@pytest.fixture
def start(tmp_path):
    """Start Python in the background, and end whatever is left of it after the test."""
    started = []

    def launch(*arguments, cwd=tmp_path, **options):
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        started.append(
            psutil.Popen([sys.executable, *map(str, arguments)], cwd=cwd, env=environment, **streams)
        )
        return started[-1]

    yield launch
    for process in started:
        if process.poll() is None:
            process.kill()
        process.communicate()
