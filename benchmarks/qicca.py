"""Measure QICCA against pymoo's D-NSGA-II on FDA1-5, and against the exact front at 5 against 16.

python benchmarks/qicca.py --only peer tradeoff
"""

import argparse
import itertools
import time

import numpy as np
from instances import CASES
from paper_tables import mean_interval
from tables import met, run_parts, table

from allocation.exact import exact_front
from allocation.result import relative_gap
from allocation.tradeoff.tracker import TradeOffTracker, hypervolume_share
from sim.engine.engagement import Engagement
from sim.engine.problem import frame_problem, opening_problem
from sim.scenario.file import load_scenario
from sim.scenario.generate import FORMATIONS, generate_scenario
from solvers.core.multiobjective import Points
from solvers.problems.fda import FDA, MOMENTS_PER_UNIT
from solvers.tracking import DEFAULT_MOMENTS, Tracking, measure, track

PAPER_MOMENT = 150 * 2 * 300 * 6
"""The paper's budget for a moment: generations, populations, antibodies, clones."""
QUOTED = ("fda2", "fda3", "fda4")
"""The problems on which the paper gives figures."""

VARIANTS = {
    "`tuned`": {},
    "`tuned`, `polish=false`": {"settings": {"polish": False}},
    "`tuned`, `polish=false`, `repair=false`": {"settings": {"polish": False, "repair": False}},
    "`paper`": {"preset": "paper"},
}
CONTROLS = {
    "`tuned`, `polish=false`, longer": {"settings": {"polish": False}, "evaluations": 10_000},
    "no search: a random plan a salvo, polished": {"evaluations": 20, "settings": {"greedy_start": False}},
}


def run_dnsga2(name, seed, evaluations, version):
    """Run D-NSGA-II with 100 individuals through the moments that ``track`` uses.

    QICCA is told of each change, so the peer's detection is cut from ten points a generation to one, which
    is enough here. It also finishes the generation in which a moment's share of the budget runs out.
    """
    from pymoo.algorithms.moo.dnsga2 import DNSGA2
    from pymoo.core.problem import Problem

    class Moving(Problem):
        def _evaluate(self, x, out):
            out["F"] = benchmark.objectives(x, when)

    benchmark, moments = FDA[name], []
    box, objectives = benchmark.at(0), benchmark.front(0, 2).shape[1]
    algorithm = DNSGA2(version=version, perc_detect_change=0.01)
    moving = Moving(n_var=len(box.lower), n_obj=objectives, xl=box.lower, xu=box.upper)
    algorithm.setup(moving, seed=seed, termination=("n_eval", 2 * evaluations))
    for index in range(DEFAULT_MOMENTS):
        when = index / MOMENTS_PER_UNIT
        while algorithm.evaluator.n_eval < evaluations * (index + 1) // DEFAULT_MOMENTS:
            algorithm.next()
        x = algorithm.opt.get("X")
        moments.append(measure(benchmark, when, Points(x, benchmark.objectives(x, when))))
    return Tracking(tuple(moments), algorithm.evaluator.n_eval, 0.0)


def mean_igd(name, arguments, evaluations, **options):
    runs = (track(name, seed=seed, evaluations=evaluations, **options) for seed in range(arguments.seeds))
    return np.mean([run.igd for run in runs])


def peer(arguments):
    """Mean IGD. The target: `tuned` is no worse than the better version of D-NSGA-II."""

    def row(evaluations, name):
        paper, tuned = (mean_igd(name, arguments, evaluations, preset=each) for each in ("paper", "tuned"))
        peers = [
            np.mean([run_dnsga2(name, seed, evaluations, version).igd for seed in range(arguments.seeds)])
            for version in "AB"
        ]
        return name, f"{evaluations:,}", paper, tuned, *peers, met(tuned <= min(peers))

    header = "Problem", "Evaluations", "`paper`", "`tuned`", "D-NSGA-II A", "D-NSGA-II B", "Target"
    table(*header, rows=itertools.starmap(row, itertools.product(arguments.evaluations, FDA)))


def tradeoff(arguments):
    """Share of the exact front's hypervolume at 5 against 16. The target: 99% for `tuned` on every front."""
    scenarios = [load_scenario(path) for path in sorted(CASES.glob("line-5v16-*.yaml"))]
    frames = itertools.islice(Engagement(scenarios[0]), 200)
    followed = [frame_problem(frame, scenarios[0].limits) for frame in frames]
    scenarios += [generate_scenario(5, 16, shape, seed) for shape in FORMATIONS for seed in (1, 2)]
    openings = [[opening_problem(scenario)] for scenario in scenarios]
    groups = {f"{len(openings)} openings": openings, f"{len(followed)} ticks": [followed]}
    exact = {problem: exact_front(problem) for run in [*openings, followed] for problem in run}

    def row(group, variant):
        shares, gaps, counts, seconds = [], [], [], []
        for problems, seed in itertools.product(groups[group], range(arguments.seeds)):
            tracker = TradeOffTracker(seed, **(VARIANTS | CONTROLS)[variant])
            for problem in (each for each in problems if each.shots):
                began = time.process_time()
                front = tracker.update(problem)
                seconds.append(time.process_time() - began)
                shares.append(hypervolume_share(front, exact[problem]))
                gaps.append(relative_gap(front[-1].objective, exact[problem][-1].objective))
                counts.append((front[0].evaluations, front[0].moves))
        figures = f"{np.mean(shares):.2%}", f"{min(shares):.2%}", f"{np.mean(gaps):.2%}"
        work = (f"{count:,.0f}" for count in (*np.median(counts, axis=0), 1000 * np.median(seconds)))
        return group, variant, *figures, *work, met(min(shares) >= 0.99) if variant == "`tuned`" else ""

    header = (
        "Fronts",
        "QICCA",
        "Mean",
        "Worst",
        "Gap at full salvo",
        "Evaluations",
        "Moves",
        "CPU ms",
        "Target",
    )
    opening, moving = groups
    labels = [(opening, each) for each in VARIANTS | CONTROLS] + [(moving, each) for each in VARIANTS]
    table(*header, rows=itertools.starmap(row, labels))


def claims(arguments):
    """The paper's metrics at its own budget: means over four moments, with their 95% intervals over runs."""

    def row(name, preset, evaluations, **settings):
        count = arguments.runs if name in QUOTED else min(arguments.runs, 3)
        runs = [
            track(name, preset=preset, settings=settings, seed=seed, evaluations=4 * evaluations, moments=4)
            for seed in range(count)
        ]
        label = ", ".join([f"`{preset}`", *(f"`{key}={value}`" for key, value in settings.items())])
        scores = ([run.mean(metric) for run in runs] for metric in ("spacing", "spread", "gd", "igd"))
        return name, label, count, *map(mean_interval, scores)

    def rows():
        for name in arguments.problems:
            yield row(name, "paper", PAPER_MOMENT)
            if name == "fda2":  # where the paper shows what coevolution gives
                yield row(name, "paper", PAPER_MOMENT, coevolution="false")
            yield row(name, "tuned", PAPER_MOMENT // 100)

    table("Problem", "QICCA", "Runs", "S", "MS", "GD", "IGD", rows=rows())


def additions(arguments):
    """Mean IGD of `tuned` at the first budget, with one part switched off."""
    rows = (
        (label, *(mean_igd(name, arguments, arguments.evaluations[0], settings=off) for name in FDA))
        for off in ({}, {"archive": 0}, {"exchange": 0}, {"predict": "false"}, {"coevolution": "false"})
        for label in ["".join(f"`{key}={value}`" for key, value in off.items()) or "`tuned`"]
    )
    table("Setting", *FDA, rows=rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--evaluations", type=int, nargs="+", default=[50_000], help="budgets of a whole run")
    parser.add_argument("--runs", type=int, default=10, help="runs for the claims")
    parser.add_argument("--problems", nargs="+", choices=FDA, default=FDA, help="problems for the claims")
    run_parts(parser, peer, tradeoff, claims, additions)
