"""What a cluster's workers must have, on a cluster of threads in this process."""

import pickle
from contextlib import closing
from pathlib import Path

import pytest

from skyalloc.batch.read.arguments import build_study
from skyalloc.batch.run.preparation import prepare_study
from skyalloc.batch.session import run_batch
from skyalloc.batch.workers import cluster
from skyalloc.batch.workers.environment import describe_environment
from userfiles.errors import InputError

distributed = pytest.importorskip("distributed")

FILES = {
    "mine.py": "import helper\ndef plan(problem, rng): return [helper.TARGET] * problem.missiles",
    "helper.py": "TARGET = 2",
    "dynamic.py": "import importlib\nplan = importlib.import_module('mine').plan",
}


@pytest.fixture(scope="module")
def address():
    options = {
        "processes": False,
        "protocol": "tcp://",
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as threads:
        yield threads.scheduler_address


@pytest.fixture
def run(address, shared_sandboxes, one_worker, monkeypatch):
    """Prepare one run, remove the user's files, and send it to the cluster."""
    monkeypatch.setattr(cluster, "Sandboxes", lambda: shared_sandboxes)
    monkeypatch.setattr(cluster, "_close_sandboxes", str)

    def send(name):
        for file, text in FILES.items():
            Path(file).write_text(text, encoding="utf-8")
        prepared = prepare_study(build_study(None, {"generate": "1v3", "allocators": name}), shared_sandboxes)
        for file in FILES:
            Path(file).unlink()
        with closing(cluster.ClusterWorkers(address, print)) as workers:
            return next(workers.run([prepared.run_request(0, 1.0)]))

    return send


@pytest.mark.parametrize("name", ["mine.py:plan", "mine:plan"])
def test_a_plugins_files_travel_and_no_bytecode_does(run, monkeypatch, name):
    sent, submit = [], distributed.Client.submit

    def spy(client, *arguments, **options):
        sent.append((arguments[0], *map(type, arguments[1:])))
        return submit(client, *arguments, **options)

    monkeypatch.setattr(distributed.Client, "submit", spy)
    reply = run(name)
    assert (reply.value["solution"], reply.environment) == ([2] * 4, describe_environment())
    assert sent == [(pickle.loads, bytes)]


def test_a_module_that_a_worker_lacks_stops_the_batch_and_is_named(run, monkeypatch, shared_sandboxes):
    call = shared_sandboxes.call

    def elsewhere(request):
        if request.function.__name__ == "make_run":
            (spec,) = request.arguments
            plugin = spec.contender.allocator
            moved = plugin._replace(code=plugin.code._replace(folder="/another/computer"))
            request = request._replace(
                arguments=(spec._replace(contender=spec.contender._replace(allocator=moved)),)
            )
        return call(request)

    monkeypatch.setattr(shared_sandboxes, "call", elsewhere)
    with pytest.raises(InputError, match=r"Dask worker at .*dynamic\.py:plan.*No module named 'mine'"):
        run("dynamic.py:plan")


def test_a_worker_that_was_not_there_for_the_first_check_is_still_checked(run, monkeypatch):
    releases = iter(["1.0"])
    monkeypatch.setattr(cluster, "describe_environment", lambda: {"skyalloc": next(releases, "0.9")})
    monkeypatch.setattr(cluster.ClusterWorkers, "environments", lambda self: [])
    with pytest.raises(InputError, match=r"Dask worker at .* needs Skyalloc 1\.0"):
        run("greedy")


def test_a_cluster_extends_what_was_run_locally(address, run, no_figures, read_runs):
    study = {"generate": "2v3", "evaluations": 40}
    wider = study | {"allocators": "greedy,ga", "seeds": 3}
    run_batch(**study, allocators="ga", seeds=2, jobs=1, out="out")
    extended = run_batch(**wider, scheduler=address, out="out", extend=True)
    fresh = run_batch(**wider, jobs=1, out="fresh")
    assert (extended.resumed, read_runs(extended.path)) == (2, read_runs(fresh.path))
