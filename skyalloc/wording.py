"""Results in words, shared by the terminal and the notebook."""

from collections import defaultdict

from allocation.result import Allocation, format_gap
from sim.engine.summary import Summary
from sim.scenario.model import OPPONENT, SideName


def stages_of(found: Allocation) -> int:
    """Return the number of salvos that a result's objective is about."""
    return getattr(found, "stages", 1)


def target_rows(found: Allocation) -> list[tuple[str, ...]]:
    """Return a header, then a row for each target."""
    problem = found.problem
    shooters = defaultdict(list)
    for shooter, target in problem.pairs(found.plan):
        shooters[target].append(shooter)
    each = zip(problem.targets, problem.value.tolist(), problem.survival(found.plan).tolist(), strict=True)
    rows: list[tuple[str, ...]] = [
        ("Target", "Value", "Shooters", "Survives", "Value left"),
        *(
            (name, f"{value:.4g}", ", ".join(shooters[name]) or "-", f"{lives:.1%}", f"{value * lives:.4g}")
            for name, value, lives in each
        ),
    ]
    if not problem.charges:
        return rows
    costs = "Cost", *(f"{cost:.4g}" for cost in found.cost_by_target)
    return [(*row, cost) for row, cost in zip(rows, costs, strict=True)]


def plan_title(found: Allocation) -> str:
    """Say which salvo the rows show, when there are several."""
    return f"First salvo of {stages}" if (stages := stages_of(found)) > 1 else ""


def plan_facts(found: Allocation) -> list[tuple[str, str]]:
    """Return labelled lines: the objective, and what is known of the optimum of which problem."""
    problem, stages, assigned = found.problem, stages_of(found), len(found.assignment)
    held = f", {problem.missiles - assigned} held" if problem.missiles > assigned else ""
    left = f"{found.value_left:.6g} left of {problem.value.sum():.6g}"
    if problem.charges:
        left = f"{found.objective:.6g}: {left}, plus {found.cost:.6g} for the shots"
    about = "one salvo on this matrix"
    if stages > 1:
        held += " for later salvos" if held else ""
        left += f" after {stages} salvos"
        about = f"{stages} salvos on this matrix, each result seen before the next"
    facts = [("Missiles", f"{assigned} assigned{held}"), ("Objective", left)]
    if found.lower_bound is not None:
        facts.append(("Lower bound", f"{found.lower_bound:.6g}"))
    if found.proven_optimal:
        facts.append(("Gap", f"none: proven optimal for {about}"))
    elif found.gap is not None:
        facts.append(("Gap", f"{format_gap(found.gap)}, for {about}"))
    return facts + [("Infeasible", limit) for limit in found.broken_limits]


def side_rows(summary: Summary) -> list[tuple[object, ...]]:
    """Return a header, then a row for each side. Luck is its kills less those that its shots should give."""
    rows: list[tuple[object, ...]] = [
        ("Side", "Policy", "Alive", "Fired", "Wasted", "Expected kills", "Kills", "Luck")
    ]
    sides: tuple[tuple[SideName, str, int], ...] = (
        ("blue", summary.policy, summary.blue_alive),
        ("red", summary.red_policy, summary.red_alive),
    )
    for side, policy, alive in sides:
        kills, expected = summary.count("hit", side), summary.expected_kills(side)
        fighters = f"{alive} of {alive + summary.count('hit', OPPONENT[side])}"
        missiles = summary.count("launch", side), summary.count("wasted", side)
        rows.append(
            (
                side.capitalize(),
                policy,
                fighters,
                *missiles,
                f"{expected:.1f}",
                kills,
                f"{kills - expected:+z.1f}",
            )
        )
    return rows


def ending_line(summary: Summary) -> str:
    """Say how and when an engagement ended, and when the run did if that was later."""
    line = f"{summary.ending} after {summary.ending_s:g} s"
    return line if summary.ending_s == summary.time_s else f"{line}, and the run ends at {summary.time_s:g} s"


def closing_lines(summary: Summary) -> list[str]:
    """Say what the score is made of, and which part of blue's result was chosen and which was luck."""
    kills, expected = summary.count("hit", "blue"), summary.expected_kills("blue")
    extra = round(kills - expected, 1)
    luck = "was even" if not extra else f"added {extra}" if extra > 0 else f"took away {-extra}"
    parts = f"{summary.red_alive} red left plus {summary.blue_lost} blue lost"
    return [
        f"Score {summary.score} ({parts}; lower is better).",
        f"Blue's decisions were worth {expected:.1f} kills, and luck {luck}.",
    ]
