"""Numbers and errors as the window words them."""

import math
import re

from allocation.problem import AllocationProblem
from allocation.result import PROOF_TOLERANCE, Allocation, relative_gap
from solvers.core.errors import SettingError, SolverError
from userfiles.errors import InputError

EXPECTED_ERRORS = (InputError, SettingError, SolverError, OSError)
"""The errors that come from a file, a setting, a plug-in or the disk. The window shows them and goes on."""


def objective_name(problem: AllocationProblem) -> str:
    """Name what a plan for this problem is scored by."""
    return "Threat + cost" if problem.charges else "Threat left"


def amount(value: float) -> str:
    """Return a threat to about four digits."""
    return f"{value:.3f}" if value < 10 else f"{value:.2f}" if value < 100 else f"{value:,.1f}"


def percent(fraction: float) -> str:
    """Return a gap, never rounding one that exists down to none."""
    if math.isinf(fraction):
        return "∞"
    if 0 < fraction < 1e-4:
        return "<0.01%"
    return f"{fraction:.2%}" if fraction < 0.1 else f"{fraction:.1%}" if fraction < 10 else f"{fraction:,.0%}"


def gap_words(plan: Allocation | None, best: Allocation | None) -> str:
    """Word how far a plan lies above the optimum, or return nothing while that is not known."""
    if plan is not None and not plan.feasible:
        return "infeasible"
    if plan is None or best is None:
        return ""
    gap = relative_gap(plan.objective, best.lower_bound or 0.0)
    if gap <= PROOF_TOLERANCE:
        return "optimal"
    if math.isinf(gap):  # the bound is 0, so there is no ratio to it
        return f"+{amount(plan.objective)}"
    return ("" if best.proven_optimal else "≤ ") + percent(gap)


def rounded_down(bound: float) -> str:
    """Return a lower bound to two places, so that it is still one."""
    return f"{math.floor(100 * bound + 1e-9) / 100:.2f}"


def cause(error: Exception) -> str:
    """Return what went wrong, without an error number."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def reflowed(text: str) -> str:
    """Join the lines that were broken in mid-sentence, keeping paragraphs and the items of lists."""
    return re.sub(r"(?<=[^\s.?!:。])\n(?![\n\-*•]|\d+[.)] )", " ", text.strip())


def needs_code(what: str) -> str:
    """Say that something cannot be had from a recording that was played under a user's threat model."""
    return f"{what} needs the threat model's code, which a recording does not hold."


def short_name(name: str) -> str:
    """Return the name of an allocator, a policy or a threat model without the folder of its file."""
    return re.sub(r"^.*[/\\](?=.*\.py:)", "", name)


def bare_name(name: str) -> str:
    """Return only what follows the colon in a plug-in's name, for places too narrow for its file's too."""
    return re.sub(r"^.*\.py:|^[\w.]+:(?=[A-Za-z_][\w.]*$)", "", name)
