"""How near the optimum the allocators get, and how soon, beside pymoo's integer GA. Times are processor time.

python benchmarks/allocators.py --data FOLDER
"""

import argparse
import json
import statistics
import time
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
from earlier import ROOT, answering_in, checked_out
from instances import DATA_HELP, line_up, public
from tables import met, percent, row, run_parts, table

from allocation.allocator import Allocator
from allocation.exact import solve_exact
from allocation.generate import generate_matrix
from allocation.heuristics.encoding import score_all, tables_of
from allocation.result import relative_gap
from sim.engine.engagement import Engagement
from skyalloc.sources import load_problem

PAPER_BUDGET = 24_000
PEER_BUDGET = 60_000
STEP_CONTROL = {"steps": "random", "step": np.pi, "keep_better": True, "population": 24, "trim": True}

FOUR = {"polish": False, "population": 4}
SMALL_STEPS = {"turning": 3, "pull": 0.5, "side_chains": 0.03}
RATE_CASES = {  # the preset, its settings, the evaluations of a run, and the target ratio to 77fb478
    "`paper`": ("paper", {}, 20_000, 1),
    "`polish=false`": ("tuned", {"polish": False}, 10_000, 2),
    "and `population=4`": ("tuned", FOUR, 2000, 2),
    "and `turning=3`, `pull=0.5`, `side_chains=0.03`": ("tuned", FOUR | SMALL_STEPS, 2000, 2),
    "`search`": ("search", {}, 2000, 2),
}
RATE_ROUNDS = 15
RATE_WORKER = """
import json, sys, time
from allocation.allocator import Allocator
from skyalloc.sources import load_problem
from solvers.core.errors import SettingError

problem, cases = load_problem("paper-5v16"), json.loads(sys.argv[1])
for line in sys.stdin:
    case, seed = map(int, line.split())
    allocator = Allocator("adcqga", *cases[case])
    try:
        allocator.start(problem)  # compiles
    except SettingError:  # this checkout lacks the preset
        print(0, flush=True)
        continue
    began = time.process_time()
    print(allocator.solve(problem, seed).evaluations / (time.process_time() - began), flush=True)
"""


def proven(problem):
    """Return the problem with its optimum."""
    best = solve_exact(problem)
    if not best.proven_optimal:
        raise RuntimeError("the exact solver gave no proof")
    return problem, best.objective


def line_ups(count, blue=5, red=16):
    return [proven(load_problem(line_up(blue, red, seed))) for seed in range(count)]


def gaps(allocator, instances, seeds):
    """Return an (instances, seeds) array of gaps, where an infeasible plan counts as infinity."""
    runs = [[allocator.solve(problem, seed) for seed in range(seeds)] for problem, _ in instances]
    found = [
        [relative_gap(run.objective, best) if run.feasible else np.inf for run in own]
        for own, (_, best) in zip(runs, instances, strict=True)
    ]
    return np.array(found), statistics.median(run.seconds for own in runs for run in own)


def quality(arguments):
    """The default allocator's gap, by size."""
    found, seconds = gaps(Allocator(), line_ups(20), 50)
    hits = (found < 1e-9).sum(axis=1)
    print(f"\n5 against 16: the optimum in {hits.sum()} of {found.size} runs, {seconds * 1e3:.0f} ms a run;")
    print(f"the worst of 20 scenarios has {hits.min()} of 50. Target 49, met: {met(hits.min() >= 49)}")
    groups = [("20 against 64", line_ups(3, 20, 64), 0.003), ("50 against 160", line_ups(3, 50, 160), 0.005)]
    if sonuc := public(arguments.data, "WTA"):
        groups.append(("WTA1-12", list(sonuc.values()), 0.001))
    for name, instance in public(arguments.data, "andersen").items():
        groups.append((name, [instance], 0.02 if "50x100" in name else None))
    table("Instances", "Median gap (worst instance)", "Worst run", "Seconds a run", "Target", "Met")
    for name, instances, target in groups:
        found, seconds = gaps(Allocator(), instances, 5)
        median = np.median(found, axis=1).max()
        verdict = (f"{target:.1%}", met(median <= target)) if target else ("", "")
        row(name, percent(median), percent(found.max()), f"{seconds:.2f}", *verdict)


def ablation(arguments):
    """What each addition contributes, at the paper's budget."""
    repair = {"repair": True, "write_back": True}
    rungs = {
        "DCQGA, paper": Allocator("dcqga", "paper"),
        "GA, paper": Allocator("ga", "paper"),
        "ADCQGA, paper": Allocator("adcqga", "paper"),
        "+ repair, written back": Allocator("adcqga", "paper", repair),
        "+ step control": Allocator("adcqga", "paper", repair | STEP_CONTROL),
        "+ polish": Allocator("adcqga", settings={"greedy_start": False}),
        "+ greedy start (= tuned)": Allocator("adcqga"),
        "random": Allocator("random", "paper"),
        "random + repair": Allocator("random", settings={"polish": False}),
        "random + repair + polish + greedy start": Allocator("random"),
        "Iterated local search without polish": Allocator("ils", settings={"polish": False}),
        "DCQGA, tuned without polish": Allocator("dcqga", settings={"polish": False}),
        "GA, tuned without polish": Allocator("ga", settings={"polish": False}),
        "greedy": Allocator("greedy"),
    }
    unpolished = Allocator(settings={"polish": False}).parameters()
    if rungs["+ step control"].parameters() != unpolished:
        raise RuntimeError("the rungs no longer add up to the tuned preset")
    instances, medians = line_ups(10), {}
    table("Setting", "Median gap", "Optimum found", "Feasible")
    for name, allocator in rungs.items():
        found, _ = gaps(replace(allocator, evaluations=PAPER_BUDGET), instances, 5)
        medians[name] = statistics.median_high(found.flat)
        shares = f"{(found < 1e-9).mean():.0%}", f"{np.isfinite(found).mean():.0%}"
        row(name, percent(medians[name]), *shares)
    works = medians["+ step control"] <= 0.01 and medians["+ step control"] < medians["random + repair"]
    print(f"\nWithout polish, at most 1% and under random's: {met(works)}")


def parts(_):
    """What each part of ``tuned`` gives at the default budget, on hard matrices."""
    problems = [generate_matrix(200, 400, "wide", 1000 + seed, 3) for seed in range(3)]
    variants = {
        "tuned": Allocator(),
        "greedy_start=false": Allocator(settings={"greedy_start": False}),
        "auctions=false": Allocator(settings={"auctions": False}),
        "and polish_neighbours=0": Allocator(settings={"auctions": False, "polish_neighbours": 0}),
        "and turning=3, pull=0.1": Allocator(settings={"auctions": False, "turning": 3, "pull": 0.1}),
        "evaluations=1: greedy, polished once": Allocator(evaluations=1),
        "polish=false": Allocator(settings={"polish": False}),
        "greedy": Allocator("greedy"),
    }
    instances = [(problem, solve_exact(problem, time_limit=5).objective) for problem in problems]
    table("200 x 400, three missiles each", "Median gap", "Seconds a run")
    for name, allocator in variants.items():
        found, seconds = gaps(allocator, instances, 3)
        row(name, percent(np.median(found)), f"{seconds:.2f}")


def hard(_):
    """Half a second of processor time on fresh matrices of the ``hard`` study's shapes, whatever the load."""
    shapes = [(200, 100, "product", 1), (100, 120, "product", 3), (200, 400, "wide", 3)]
    groups = [[generate_matrix(*shape[:3], 3000 + seed, shape[3]) for seed in range(4)] for shape in shapes]
    groups = [[(each, solve_exact(each, time_limit=5).lower_bound) for each in group] for group in groups]
    variants = {
        "adcqga": ("adcqga", {}),
        "adcqga, auctions=false": ("adcqga", {"auctions": False}),
        "ils": ("ils", {}),
        "ils, auctions=true": ("ils", {"auctions": True}),
        "random, auctions=true": ("random", {"auctions": True}),
        "sa": ("sa", {}),
        "sa, from 0.05": ("sa", {"first_temperature": 0.05}),
        "sa, from 1 to 0.03": ("sa", {"first_temperature": 1, "last_temperature": 0.03, "swap_share": 0.7}),
    }
    medians = {}
    table("Median gap to the bound", *("{} x {} {}, {} each".format(*shape) for shape in shapes))
    for label, (name, settings) in variants.items():
        allocator = Allocator(name, settings=settings, time_limit=0.5)
        medians[label] = [np.median(gaps(allocator, group, 1)[0]) for group in groups]
        row(label, *map(percent, medians[label]))
    annealing = np.min([found for label, found in medians.items() if label.startswith("sa")], axis=0)
    print(f"\nNo worse than the best sa on each shape: {met((medians['adcqga'] <= annealing).all())}")


def pymoo_ga(problem, seed, evaluations):
    """Return pymoo's integer GA, set up for a problem."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling

    targets = np.arange(len(problem.value))
    miss = 1 - problem.kill_probability[problem.missile_shooter]

    class Assignment(Problem):
        def _evaluate(self, x, out):
            aimed = x[:, :, None] == targets
            load = aimed.sum(axis=1)
            out["F"] = np.where(aimed, miss, 1.0).prod(axis=1) @ problem.value
            out["G"] = np.maximum(np.maximum(problem.floor - load, load - problem.ceiling), 0).sum(axis=1)

    whole = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    ga = GA(pop_size=100, sampling=IntegerRandomSampling(), crossover=SBX(**whole), mutation=PM(**whole))
    task = Assignment(n_var=problem.missiles, n_ieq_constr=1, xl=0, xu=targets[-1], vtype=int)
    return ga.setup(task, seed=seed, termination=("n_eval", evaluations))


def pymoo_run(problem, goal, seed):
    """Return the seconds until pymoo's integer GA reaches ``goal`` or its budget ends, and if it did."""
    ga, reached = pymoo_ga(problem, seed, PEER_BUDGET), False
    began = time.perf_counter()
    while ga.has_next() and not reached:
        ga.next()
        reached = bool(ga.opt[0].feas and ga.opt[0].f <= goal)
    return time.perf_counter() - began, reached


def peer(arguments):
    """Time to a 1% gap."""
    ours, theirs, arrived = [], [], 0
    for problem, best in line_ups(5):
        for seed in range(2):
            history = Allocator().solve(problem, seed).history
            ours.append(next((at.seconds for at in history if at.objective <= 1.01 * best), np.inf))
            seconds, reached = pymoo_run(problem, 1.01 * best, seed)
            theirs.append(seconds)
            arrived += reached
    ratio = np.median(theirs) / np.median(ours)
    table("Seconds to a 1% gap: ADCQGA", "pymoo GA", "pymoo runs that got there", "Ratio", "Target", "Met")
    medians = f"{np.median(ours):.4f}", f"{np.median(theirs):.2f}"
    row(*medians, f"{arrived} of {len(theirs)}", f"{ratio:.0f}", 100, met(ratio >= 100))


def peer_rates(problem):
    """Return the evaluations a second of pymoo's GA, and of a compiled loop that only scores plans."""
    ga, tables = pymoo_ga(problem, 0, 1000), tables_of(problem)
    plans = np.random.default_rng(0).integers(len(problem.value), size=(100_000, problem.missiles))
    score_all(tables, plans[:1])
    began = time.perf_counter()
    ga.run()
    between = time.perf_counter()
    score_all(tables, plans)
    return ga.evaluator.n_eval / (between - began), len(plans) / (time.perf_counter() - between)


def rate(arguments):
    """Evaluations a second on ``paper-5v16``. The checkouts take turns, so that load hits both alike."""
    cases = json.dumps([case[:3] for case in RATE_CASES.values()])
    problem, rounds = load_problem("paper-5v16"), []
    with checked_out(arguments.against) if arguments.against else nullcontext() as earlier:
        folders = [ROOT, earlier] if earlier else [ROOT]
        with ExitStack() as stack:
            workers = [stack.enter_context(answering_in(folder, RATE_WORKER, cases)) for folder in folders]
            for seed in range(RATE_ROUNDS):
                own = [[float(ask(f"{case} {seed}")) for ask in workers] for case in range(len(RATE_CASES))]
                rounds.append((own, peer_rates(problem)))
    ours, (pymoo, limit) = np.array([own for own, _ in rounds]), np.median([x for _, x in rounds], axis=0)
    against = (arguments.against, "Ratio", "Target", "Met") if earlier else ()
    table("Search", "Evaluations a second", "Over pymoo's GA", "Share of the limit", *against)
    for (name, (*_, target)), rates in zip(RATE_CASES.items(), ours.swapaxes(0, 1), strict=True):
        now, then = np.median(rates, axis=0)[[0, -1]]
        ratio = np.median(rates[:, 0] / rates[:, -1]) if then else 0
        verdict = (f"{then:,.0f}", f"{ratio:.2f}", target, met(ratio >= target)) if then else ("",) * 4
        row(name, f"{now:,.0f}", f"{now / pymoo:.1f}", f"{now / limit:.2%}", *verdict[: len(against)])
    for name, other in (("pymoo's GA", pymoo), ("Scoring alone", limit)):
        row(name, f"{other:,.0f}", f"{other / pymoo:.1f}", f"{other / limit:.2%}", *[""] * len(against))
    print(f"\nA million a second with polish=false: {met(np.median(ours[:, 1, 0]) >= 1e6)}")


def warm(arguments):
    """Each tick of an engagement as it was solved, warm, beside a cold solve of the same problem."""
    table("Size", "Ticks", "Warm ms", "Cold ms", "Ratio", "Mean gap: warm", "cold", "Target", "Met")
    for blue, red, scenarios in ((5, 16, 10), (20, 64, 2), (50, 160, 1)):
        ticks = []
        for seed in range(scenarios):
            for frame in Engagement(line_up(blue, red, seed), seed=seed):
                if frame.tick and frame.allocation.problem.shots and frame.tick <= 15:
                    problem, best = proven(frame.allocation.problem)
                    both = frame.allocation, Allocator().solve(problem, frame.tick)
                    ticks.append([(run.seconds, relative_gap(run.objective, best)) for run in both])
        (warm_s, warm_gap), (cold_s, cold_gap) = np.mean(ticks, axis=0)
        holds = warm_s <= cold_s / 5 and warm_gap <= cold_gap + 1e-4
        times = f"{warm_s * 1e3:.1f}", f"{cold_s * 1e3:.1f}", f"{warm_s / cold_s:.2f}"
        row(
            f"{blue} against {red}",
            len(ticks),
            *times,
            percent(warm_gap),
            percent(cold_gap),
            "0.2",
            met(holds),
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help=DATA_HELP)
    parser.add_argument("--against", metavar="REVISION", help="an earlier commit to set beside the rates")
    with patch("time.perf_counter", time.process_time):  # so that other work on the machine does not count
        run_parts(parser, quality, ablation, parts, hard, peer, rate, warm)
