"""Hand a problem to dimod as a QUBO, and read its samples back as plans."""

from collections.abc import Mapping
from typing import Any, Unpack

from allocation.formats.options import TableOptions
from allocation.libraries.qubo import Qubo
from allocation.problem import Plan
from sim.threat.model import ThreatChoice
from skyalloc.sources import Source, load_problem
from userfiles.errors import InputError


def to_bqm(
    source: Source,
    *,
    penalty: float | None = None,
    threat_model: ThreatChoice = None,
    **table: Unpack[TableOptions],
) -> Any:
    """Return the problem as a binary quadratic model, whose least energy is the optimum.

    Args:
        source: As for ``load_problem``.
        penalty: The energy of each missile beyond a limit. The default is the smallest that we can prove
            enough. Under a smaller one, a sample that breaks a limit may have the least energy.
        threat_model: As for ``load_problem``.
        **table: As for ``load_problem``.

    Returns:
        A ``dimod.BinaryQuadraticModel`` with a bit for each (shooter, missile number, target) that is
        allowed. Any slack bits have text as labels. With those at their best, the energy of a feasible
        plan is its objective.

    Raises:
        InputError: The source is faulty, allows more than two shots at a target, or needs over 4,000 bits.
        SettingError: The penalty is not above 0, or dimod is not installed.
    """
    return Qubo(load_problem(source, threat_model=threat_model, **table)).model(penalty)


def from_sample(
    source: Source, sample: Any, *, threat_model: ThreatChoice = None, **table: Unpack[TableOptions]
) -> Plan:
    """Return the plan that a sample of ``to_bqm(source)`` stands for, unrepaired and ready for ``score``.

    Args:
        source: As for ``to_bqm``.
        sample: A mapping from labels to bits or spins, or a ``dimod.SampleSet``, whose best sample is taken.
        threat_model: As for ``load_problem``.
        **table: As for ``load_problem``.

    Returns:
        The target index of each missile, or ``HELD``.

    Raises:
        InputError: The sample lacks a bit of this problem, or sends one missile to several targets.
    """
    problem = load_problem(source, threat_model=threat_model, **table)
    if hasattr(sample, "record"):
        sample = sample.first if len(sample) else {}
    sample = getattr(sample, "sample", sample)
    if not isinstance(sample, Mapping):
        raise InputError(
            f"a sample is a mapping from labels to bits, or a SampleSet, not {type(sample).__name__}"
        )
    plan, split = Qubo(problem).plan(sample)
    for shooter in problem.missile_shooter[split]:
        raise InputError(
            f"the sample sends one missile of {problem.shooters[shooter]} to several targets, "
            "so it is no plan: take another sample, or raise the penalty"
        )
    return plan
