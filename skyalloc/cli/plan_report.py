"""Show a scored plan, for ``allocate`` and ``score``."""

from allocation.result import Allocation
from skyalloc.cli.output import print_table
from skyalloc.sources import describe
from skyalloc.wording import plan_facts, plan_title, stages_of, target_rows


def plan_json(found: Allocation, threat_model: str | None = None) -> dict[str, object]:
    """Return the plan and its scores as plain data, with the name of any threat model that was given."""
    return {
        "objective": found.objective,
        "value_left": found.value_left,
        "cost": found.cost,
        "feasible": found.feasible,
        "broken_limits": found.broken_limits,
        "assignment": found.assignment,
        "lower_bound": found.lower_bound,
        "gap": found.gap,
        "proven_optimal": found.proven_optimal,
        "stages": stages_of(found),
        "read": describe(found.problem),
        "threat_model": threat_model,
    }


def print_plan(found: Allocation) -> None:
    """Print what was read, a row for each target, then the objective and what is known of the optimum."""
    header, *rows = target_rows(found)
    print(f"{describe(found.problem)}\n")
    print_table(plan_title(found), header, rows)
    print()
    for label, text in plan_facts(found):
        print(f"{label:13}{text}")
