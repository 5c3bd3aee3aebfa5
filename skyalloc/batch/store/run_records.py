"""What a batch folder's journals store: a reference for each instance, and the runs."""

from skyalloc.batch.store.journal import Entry

CHECKPOINTS_PER_DECADE = 10
"""Progress is drawn at 10 ** (k / 10) evaluations. Formats 1 to 3 kept only the last gap before each."""


class Reference(Entry):
    """What an instance's runs are scored against: a lower bound, or the best known value.

    ``error`` says why the instance's threat model gave no problem to bound. Then ``value`` means nothing.
    """

    value: float
    proven: bool = False
    error: str | None = None


class RunRecord(Entry):
    """One finished run. A failed one has an ``error`` and nothing else.

    ``trace`` holds (evaluations, gap) as feasible results improve, and ``objectives`` the objective of each,
    which formats 1 to 3 lack. The two ``target`` fields say when the run first reached the study's target.
    ``solution`` is the plan or the point.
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
    objectives: tuple[float, ...] = ()
    solution: tuple[int | float, ...] = ()

    @property
    def status(self) -> str:
        """``ok``, ``infeasible`` or ``failed``."""
        return "failed" if self.error is not None else "ok" if self.feasible else "infeasible"
