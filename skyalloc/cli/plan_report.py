"""Show a scored plan, for ``allocate`` and ``score``."""

from collections import defaultdict

from allocation.result import Allocation
from skyalloc.cli.output import print_table


def plan_json(found: Allocation) -> dict[str, object]:
    """Return the plan and its scores as plain data."""
    return {
        "objective": found.objective,
        "feasible": found.feasible,
        "broken_limits": found.broken_limits,
        "assignment": found.assignment,
        "lower_bound": found.lower_bound,
        "gap": found.gap,
        "proven_optimal": found.proven_optimal,
    }


def print_plan(found: Allocation) -> None:
    """Print a row for each target, then the objective and what is known of the optimum."""
    problem = found.problem
    shooters = defaultdict(list)
    for shooter, target in problem.pairs(found.plan):
        shooters[target].append(shooter)
    rows = (
        (
            target,
            f"{value:.4g}",
            ", ".join(shooters[target]) or "-",
            f"{survival:.1%}",
            f"{value * survival:.4g}",
        )
        for target, value, survival in zip(
            problem.targets, problem.value, problem.survival(found.plan), strict=True
        )
    )
    print_table("", ("Target", "Value", "Shooters", "Survives", "Value left"), rows)
    held = problem.missiles - len(found.assignment)
    print(f"\nMissiles     {len(found.assignment)} assigned" + (f", {held} held" if held else ""))
    print(f"Objective    {found.objective:.6g} left of {problem.value.sum():.6g}")
    if found.lower_bound is not None:
        print(f"Lower bound  {found.lower_bound:.6g}")
    if found.gap is not None:
        print(f"Gap          {'none: proven optimal' if found.proven_optimal else f'{found.gap * 100:.3g}%'}")
    for limit in found.broken_limits:
        print(f"Infeasible   {limit}")
