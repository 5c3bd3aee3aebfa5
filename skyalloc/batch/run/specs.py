"""What is sent to a worker. It holds the inputs themselves, so a worker needs none of the user's files."""

from typing import NamedTuple

from skyalloc.batch.kinds import KindName


class ContenderSpec(NamedTuple):
    """An allocator or solver to load. ``content`` is the source of a plug-in file."""

    name: str
    preset: str
    settings: dict[str, str | None]
    content: bytes | None


class RunSpec(NamedTuple):
    """One run. ``instance`` is a pickled problem, scenario or problem name."""

    kind: KindName
    instance: bytes
    contender: ContenderSpec
    seed: int
    evaluations: int | None
    time_limit: float | None
    reference: float
    target_gap: float
