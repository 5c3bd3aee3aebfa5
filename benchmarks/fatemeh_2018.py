"""Check Table 3 of Fatemeh et al. 2018 at the 10,000 evaluations that its Table 4 states."""

import numpy as np
from paper_tables import Rows, objectives, print_tables

from solvers.problems import find_problem

SOLVERS = ("sp-qpso", "qpso", "sp-uci")
EVALUATIONS = 10_000

# Table 3: the medians, in the order of SOLVERS.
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


def medians(runs: int) -> Rows:
    yield ["Problem", "Best known", "Solver", "Claimed", "`paper`", "`tuned`"]
    for name, claims in CLAIMS.items():
        benchmark = find_problem(name)
        for solver, claim in zip(SOLVERS, claims, strict=True):
            impossible = " †" if claim < benchmark.best_known - 1e-4 else ""
            row: list[object] = [name, f"{benchmark.best_known:.4f}", solver, f"{claim:.4f}{impossible}"]
            for preset in ("paper", "tuned"):
                found = objectives(benchmark, solver, preset, runs, EVALUATIONS)
                median = f"{np.median(found):.4f}" if np.isfinite(np.median(found)) else "infeasible"
                row.append(
                    f"{median} ({sum(benchmark.succeeds(value, np.isfinite(value)) for value in found)})"
                )
            yield row


if __name__ == "__main__":
    print_tables(__doc__, {"medians": (medians, 5)})
