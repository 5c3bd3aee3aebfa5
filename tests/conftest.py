import gc
import json
import os
import signal
import sys
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

import pytest
from hypothesis import HealthCheck, settings

from skyalloc.cli.app import main
from skyalloc.preparing.receipt import Receipt
from skyalloc.preparing.sources import kernel_names
from solvers.core.compile_events import LOG_VARIABLE, read_log

os.environ.setdefault("SDL_AUDIODRIVER", "dummy")
# The tests start hundreds of processes. Without bytecode files, each would compile our source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# Each core already has a test process, and a second thread for linear algebra would only wait for it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The compiler and the libraries leave millions of objects, which each full collection would walk through.
gc.set_threshold(50_000, 20, 100)
# A run in the background starts with Ctrl-C ignored, and the tests that send one would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def own_data_folder(monkeypatch, tmp_path_factory):
    """Give each test an empty data folder in place of the user's. It is made when first written to."""
    monkeypatch.setenv("SKYALLOC_DATA_DIR", str(tmp_path_factory.getbasetemp() / f"data-{uuid4().hex}"))


def pytest_configure(config):
    config.addinivalue_line("markers", "own_kernel_calls: it calls kernels in ways that the product does not")


@pytest.fixture(scope="session")
def unprepared_kernels():
    """Return a function that lists the kernels in a log that `skyalloc prepare` left out, if it has run."""
    entries, ours = Receipt().entries(), kernel_names()
    prepared = {entry.name for entry in entries or ()}

    def find(log):
        called = [use for use in read_log(log) if use.from_python and use.entry and use.name in ours]
        return [f"{use.name}{use.signature}" for use in called if Path(use.entry).name not in prepared]

    return find if entries else None


@pytest.fixture(scope="session", autouse=True)
def kernel_log(tmp_path_factory):
    """Have every process of the tests, workers too, log the kernels that it loads or compiles."""
    log = tmp_path_factory.getbasetemp() / "kernels.log"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(LOG_VARIABLE, str(log))
        yield log


@pytest.fixture(autouse=True)
def only_prepared_kernels(request, kernel_log, unprepared_kernels):
    """Fail a test that would have compiled after `skyalloc prepare`, whatever else the cache holds by now."""
    yield
    missed = unprepared_kernels(kernel_log) if unprepared_kernels else []
    if kernel_log.exists():
        kernel_log.write_bytes(b"")
    if missed and not request.node.get_closest_marker("own_kernel_calls"):
        pytest.fail("skyalloc/preparing/rehearsals.py does not reach:\n" + "\n".join(missed), pytrace=False)


@pytest.fixture(scope="session")
def cases():
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def expected(cases):
    return json.loads((cases / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command line in this process."""
    monkeypatch.setattr("sys.unraisablehook", sys.unraisablehook)  # put back afterwards

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
