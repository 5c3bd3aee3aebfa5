"""pymoo's algorithms and dimod's samplers as allocators, from Python, the command line, batches and Race."""

import random
import subprocess
import sys

import numpy as np
import pytest

import skyalloc
from allocation.allocator import Allocator
from skyalloc import AllocationProblem, SettingError
from skyalloc.viewer.views.race.racing import race_steps

dimod = pytest.importorskip("dimod")
samplers = pytest.importorskip("dwave.samplers")
pso = pytest.importorskip("pymoo.algorithms.soo.nonconvex.pso")

PSO, DE = "pymoo.algorithms.soo.nonconvex.pso:PSO", "pymoo.algorithms.soo.nonconvex.de:DE"
TABU, ANNEALING = "dwave.samplers:TabuSampler", "dwave.samplers:SimulatedAnnealingSampler"
_rng = np.random.default_rng(0)
SMALL = AllocationProblem.build(_rng.random((4, 3)), [3, 2, 1], min_shots=1, max_shots=2)
COSTLY = AllocationProblem.build(
    _rng.random((4, 3)), [3, 2, 1], max_shots=2, cost=0.4, allowed=_rng.random((4, 3)) < 0.7
)


@pytest.mark.parametrize("name", [PSO, DE, TABU])
def test_each_comes_within_five_percent_on_the_papers_problem_with_no_other_flag(cli, name):
    found = cli("allocate", "paper-5v16", "--allocator", name, "--json").json
    assert found["gap"] <= 0.05 and found["repair"] and found["polish"]


@pytest.mark.parametrize("name", [PSO, ANNEALING])
def test_additions_can_be_switched_off_and_the_output_says_so(cli, name):
    arguments = "allocate", "paper-5v16", "--allocator", name, "--evaluations", "3"
    assert "repair on, polish off" in cli(*arguments, "--set", "polish=false").out
    assert "repair off, polish off" in cli(*arguments, "--preset", "paper").out
    polished, plain = (
        skyalloc.allocate("paper-5v16", name, evaluations=3, settings={"polish": on}) for on in (True, False)
    )
    assert polished.objective < plain.objective


def test_a_sample_is_repaired_only_if_asked():
    for repair in (True, False):
        settings = {"repair": repair, "penalty": 0.01, "num_reads": 2}
        assert skyalloc.allocate("paper-5v16", ANNEALING, settings=settings, bound=False).feasible == repair


@pytest.mark.parametrize("problem", [SMALL, COSTLY])
@pytest.mark.parametrize(
    "given",
    [pso.PSO, pso.PSO(pop_size=10), dimod.ExactSolver, dimod.TruncateComposite(samplers.TabuSampler(), 1)],
)
def test_classes_and_instances_find_a_small_optimum(problem, given):
    plans = np.array(list(np.ndindex(4, 4, 4, 4))) - 1
    optimum = min(problem.objective(plan) for plan in plans if not problem.broken_limits(plan))
    found = skyalloc.allocate(problem, given, evaluations=100, bound=False)
    assert found.feasible and found.objective == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        (TABU, {"coefficient_z_first": "1", "lower_bound_z": "0"}),
        (ANNEALING, {"num_sweeps": "20", "beta_range": "0.1,5"}),
        ("dwave.samplers:PathIntegralAnnealingSampler", {"num_sweeps": 20}),
        ("dimod:SimulatedAnnealingSampler", {"num_sweeps": 5}),  # it takes no seed, and draws from `random`
    ],
)
def test_a_seed_gives_one_sample_and_leaves_global_generators_alone(name, settings):
    def plan(seed):
        options = {"preset": "paper", "evaluations": 1, "bound": False}
        return skyalloc.allocate("paper-5v16", name, seed=seed, settings=settings, **options).plan.tolist()

    before = random.getstate(), np.random.get_state()[1].tolist()
    first = plan(0)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    random.random()
    assert first == plan(0) != plan(1)


def test_a_sampler_gets_its_settings_no_clock_and_only_the_reads_allowed():
    calls = []

    class Watched(samplers.TabuSampler):
        def sample(self, bqm, timeout=20, num_restarts=10**6, **keywords):
            calls.append((timeout, num_restarts, keywords["tenure"]))
            return super().sample(bqm, timeout=timeout, num_restarts=num_restarts, **keywords)

    for reads, evaluations in ((3, None), (50, 3)):
        found = skyalloc.allocate(
            SMALL, Watched, evaluations=evaluations, settings={"num_reads": reads, "tenure": "2"}
        )
        assert found.evaluations == 3
    assert calls == [(None, 0, 2)] * 6


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((TABU, "--set", "tenur=3"), "did you mean 'tenure'"),
        ((TABU, "--set", "penalty=-1"), "penalty"),
        (("dimod:ExactSolver",), "this problem has 320"),
        (("dimod:TruncateComposite",), "pass an instance"),
        (("dwave.system:DWaveSampler",), "remote service"),
        (("pymoo.algorithms.moo.nsga2:NSGA2",), "several objectives"),
    ],
)
def test_what_is_unfit_gets_one_line(cli, arguments, cause):
    status, _, err = cli("allocate", "paper-5v16", "--allocator", *arguments)
    assert status == 2 and cause in " ".join(err.split()) and "Traceback" not in err


def test_a_remote_sampler_is_refused_before_it_is_made_or_called():
    class Remote(dimod.Sampler):
        __module__ = "dwave.system.samplers"
        parameters = properties = None

        def __init__(self):
            pytest.fail("it was made")

        def sample(self, bqm):
            pytest.fail("it was called")

    class Derived(Remote):
        pass

    made = object.__new__(Remote)
    for given in (Remote, Derived, made, dimod.TruncateComposite(made, 1)):
        with pytest.raises(SettingError, match="remote service"):
            skyalloc.allocate(SMALL, given)


def test_neither_library_is_loaded_until_used_and_a_missing_one_gets_an_install_line():
    program = """
import sys, skyalloc
from skyalloc.batch.read.study import load_study

skyalloc.allocate([[0.5]], "greedy", values=[1], bound=False)
assert not {"pymoo", "dimod", "dwave"} & sys.modules.keys()

class Missing:
    def find_spec(self, name, *_):
        if name in ("pymoo", "dimod", "dwave"):
            raise ModuleNotFoundError(name=name)

sys.meta_path.insert(0, Missing())
names = [entry.name for entry in load_study("libraries").allocators if ":" in entry.name]
for name in (names[0], names[-1], None):
    try:
        skyalloc.allocate("paper-5v16", name) if name else skyalloc.to_bqm("paper-5v16")
    except skyalloc.SettingError as error:
        print(error)
"""
    out = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    wanted = ["pymoo", "dimod dwave-samplers", "dimod dwave-samplers"]
    assert [line.partition("pip install ")[2] for line in out.splitlines()] == wanted


def test_they_race_and_play_engagements():
    allocators = [Allocator(PSO, evaluations=50), Allocator(ANNEALING, settings={"num_sweeps": 10})]
    race = race_steps(SMALL, allocators, 0)
    steps = next(each for each in race if all(step.done for step in each))
    assert [step.best.evaluations for step in steps] == [50, 10]
    for name, settings in ((PSO, {}), (ANNEALING, {"num_sweeps": 10})):
        frames = skyalloc.simulate("lesson-4-second-shot", name, evaluations=5, settings=settings)
        assert skyalloc.summarise(frames).missiles_fired > 0


def test_a_batch_takes_them_and_its_report_says_who_had_additions(tmp_path):
    allocators = [pso.PSO(pop_size=5), {"name": samplers.SteepestDescentSolver, "set": {"polish": False}}]
    skyalloc.run_batch(SMALL, allocators=allocators, seeds=2, evaluations=20, jobs=1, out=tmp_path / "out")
    page = " ".join((tmp_path / "out" / "report.html").read_text(encoding="utf-8").split())
    assert "Repair on, polish on: PSO." in page
    assert "Repair on, polish off: SteepestDescentSolver" in page


@pytest.mark.parametrize("name", ["sres:SRES", "isres:ISRES", "pattern:PatternSearch"])
def test_an_algorithm_that_makes_unseeded_generators_repeats(name):
    def points_tried():
        tried = []
        skyalloc.minimize(
            lambda x: tried.extend(x.tolist()) or (x**2).sum(axis=1),
            [(-2, 2)] * 3,
            inequalities=lambda x: 1 - x[:, 0] - x[:, 1],
            solver=f"pymoo.algorithms.soo.nonconvex.{name}",
            preset="paper",
            evaluations=450,
        )
        return tried

    assert points_tried() == points_tried()
    assert np.random.default_rng.__module__.startswith("numpy")
