"""What a batch folder's journals store: a reference for each instance, and the runs."""

from skyalloc.batch.store.journal import Entry

CHECKPOINTS_PER_DECADE = 10
"""A run's progress is kept at 10 ** (k / 10) evaluations, which bounds the size of its record."""


class Reference(Entry):
    """What an instance's runs are scored against: a lower bound, or the best known value.

    ``error`` says why the instance's threat model gave no problem to bound. Then ``value`` means nothing.
    """

    value: float
    proven: bool = False
    error: str | None = None


class RunRecord(Entry):
    """One finished run. A failed one has an ``error`` and nothing else.

    ``trace`` holds (evaluations, gap) as feasible results improve. The two ``target`` fields say when the
    run first reached the study's target. ``solution`` is the plan or the point.
    """

    error: str | None = None
    objective: float | None = None
    feasible: bool = False
    gap: float | None = None
    hit: bool = False
    evaluations: int | None = None
    moves: int | None = None
    seconds: float | None = None
    target_evaluations: int | None = None
    target_seconds: float | None = None
    details: dict[str, int | float | str | None] = {}  # noqa: RUF012
    trace: tuple[tuple[int, float], ...] = ()
    solution: tuple[int | float, ...] = ()

    @property
    def status(self) -> str:
        """``ok``, ``infeasible`` or ``failed``."""
        return "failed" if self.error is not None else "ok" if self.feasible else "infeasible"
