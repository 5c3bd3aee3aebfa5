"""A run that an engagement batch's report points out, with the way to play it again."""

from typing import NamedTuple


class Replay(NamedTuple):
    """A contender's ``median`` or ``worst`` run, as ``which`` says.

    ``commands`` play it again when run in order. Where there are none, ``obstacle`` says why.
    ``status`` is ``ok``, ``infeasible`` or ``failed``, and a failed run has no ``score``.
    """

    label: str
    which: str
    instance: str
    threat_model: str
    seed: int
    status: str
    score: float | None
    commands: tuple[str, ...]
    obstacle: str | None
