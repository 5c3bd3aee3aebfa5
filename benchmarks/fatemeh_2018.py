"""Check Table 3 of Fatemeh et al. 2018: medians of 25 runs, under both readings of its budget."""

from dataclasses import replace

import numpy as np
from paper_tables import Rows, objectives, print_tables, shown

from solvers.core.protocol import Method
from solvers.core.ranking import OBJECTIVE, VIOLATION, finite_rows
from solvers.papers.fatemeh_2018 import AdaptivePenalty, SpQpso
from solvers.presets import METHODS
from solvers.problems import find_problem

SHORT, LONG = 10_000, 200_000
"""Table 4 states 10,000 evaluations. Table 1's 10,000 iterations are 200,000 for its 20 particles."""
LOOSE = 0.01
"""The equality tolerance that SP-QPSO's values fit."""

# Table 3: the medians of SP-QPSO, QPSO and SP-UCI.
CLAIMS = {
    "g03": (-1.051009986, -1.000449954, -1.000060147),
    "g04": (-30665.82104, -30665.53867, -30665.80689),
    "g05": (5126.455471, 5126.396077, 5126.24158),
    "g06": (-6961.814135, -6961.813876, -6961.815485),
    "g08": (-0.095823522, -0.095825041, -0.095773684),
    "g09": (680.3625003, 680.7027416, 680.5598827),
    "g11": (0.74, 0.7499, 0.740002159),
    "g13": (0.003444395, 0.003577757, 0.010053257),
    "g15": (961.7154342, 961.812475, 961.7127172),
    "g24": (-5.508013747, -5.508013023, -5.508013257),
}


def cell(benchmark, solver, runs, evaluations, preset="paper", **settings):
    """The median, and the runs that succeed."""
    found = objectives(benchmark, solver, preset, runs, evaluations, **settings)
    return f"{shown(np.median(found))} ({sum(benchmark.succeeds(each, np.isfinite(each)) for each in found)})"


def claimed(name, column):
    claim = CLAIMS[name][column]
    return shown(claim) + " †" * (claim < find_problem(name).best_known - 1e-4)


def short(runs: int) -> Rows:
    yield ["Problem", "Best known", "Claimed", "`paper`", "`tuned`"]
    for name in CLAIMS:
        benchmark = find_problem(name)
        cells = (cell(benchmark, "sp-qpso", runs, SHORT, preset) for preset in ("paper", "tuned"))
        yield [name, shown(benchmark.best_known), claimed(name, 0), *cells]


def long(runs: int) -> Rows:
    yield ["Problem", "Equality tolerance", "Claimed", "Median", "Best", "Worst"]
    for name in CLAIMS:
        benchmark = find_problem(name)
        for tolerance in (1e-4, LOOSE) if benchmark.problem.equalities else (1e-4,):
            judged = replace(benchmark, problem=replace(benchmark.problem, equality_tolerance=tolerance))
            found = objectives(judged, "sp-qpso", "paper", runs, LONG)
            figures = (shown(pick(found), 9) for pick in (np.median, np.min, np.max))
            yield [name, tolerance if benchmark.problem.equalities else "", claimed(name, 0), *figures]


def rivals(runs: int) -> Rows:
    few = min(runs, 5)  # SP-UCI scores two points at a time, which is slow
    yield ["Problem", "QPSO, claimed", "`paper`", "SP-UCI, claimed", f"`paper`, {few} runs"]
    for name in CLAIMS:
        qpso, sp_uci = (
            cell(find_problem(name), "qpso", runs, SHORT),
            cell(find_problem(name), "sp-uci", few, SHORT),
        )
        yield [name, claimed(name, 1), qpso, claimed(name, 2), sp_uci]


class RaisedPenalty(AdaptivePenalty):
    """Eq. 6, with an infeasible point's objective first raised to the population's mean."""

    mean = -np.inf

    def adapt(self, scores, progress):
        super().adapt(scores, progress)
        self.mean = finite_rows(scores)[:, OBJECTIVE].mean()

    def keys(self, scores):
        raised = scores.copy()
        raised[(scores[:, VIOLATION] > 0) & (scores[:, OBJECTIVE] < self.mean), OBJECTIVE] = self.mean
        return super().keys(raised)


class Raised(SpQpso):
    def new_rule(self, scores, equalities):
        return RaisedPenalty(scores)


def penalty(runs: int) -> Rows:
    yield ["SP-QPSO on g08", "Median"]
    benchmark = find_problem("g08")
    yield ["Eq. 6 as printed", cell(benchmark, "sp-qpso", runs, SHORT)]
    yield ["Objective raised", cell(benchmark, Method(Raised, METHODS["sp-qpso"].presets), runs, SHORT)]
    yield ["Feasible first", cell(benchmark, "sp-qpso", runs, SHORT, constraints="feasibility")]


if __name__ == "__main__":
    print_tables(__doc__, {table.__name__: (table, 25) for table in (short, long, rivals, penalty)})
