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
