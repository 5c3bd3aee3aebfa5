"""What each ``paper`` preset gives from a seed. A figure here changes only with a reading of its paper."""

import json
from pathlib import Path

import pytest

from solvers.core.solve import solve
from solvers.problems import find_problem
from solvers.tracking import track

PINNED = json.loads(Path(__file__).with_name("seeded_results.json").read_text(encoding="utf-8"))


def outcome(solver, problem):
    if solver == "qicca":
        run = track(problem, preset="paper", settings={"population": 20}, seed=3, evaluations=3000, moments=2)
        return [run.igd, run.mean("spacing"), len(run.moments[-1].front.x)]
    # The crossover would otherwise come only after 500 generations.
    settings = {"crossover_period": 3, "crossovers": 2} if solver == "hrcqea" else {}
    evaluations = {"sp-uci": 400, "sp-qpso": 3000}.get(solver, 2000)
    result = solve(
        find_problem(problem).problem,
        solver,
        preset="paper",
        settings=settings,
        seed=3,
        evaluations=evaluations,
    )
    return [result.objective, result.violation, result.generations]


@pytest.mark.parametrize("case", PINNED)
def test_a_paper_preset_repeats_its_pinned_result(case):
    assert outcome(*case.split()) == pytest.approx(PINNED[case], rel=1e-7)
