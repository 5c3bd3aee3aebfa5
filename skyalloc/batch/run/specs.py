"""What is sent to a worker. It holds the inputs themselves, so a worker needs none of the user's files."""

from typing import NamedTuple

from skyalloc.batch.kinds import KindName
from skyalloc.batch.workers.variables import Change
from userfiles.plugin_files import PluginFiles


class Plugin(NamedTuple):
    """A name, with its code unless the worker has that installed. Bytes are a pickled list of one object.

    ``changes`` are the variables to which the calling process has given other values than their files do.
    """

    name: str
    code: PluginFiles | bytes | None = None
    changes: tuple[Change, ...] = ()


class ContenderSpec(NamedTuple):
    """An allocator or solver with its preset and settings, and blue's policy if the study sets one."""

    allocator: Plugin
    preset: str
    settings: dict[str, str | None]
    policy: Plugin | None = None


class RunSpec(NamedTuple):
    """One run. ``instance`` is a pickled problem, scenario or problem name.

    With a ``threat_model`` it is a scenario, whatever the kind.
    """

    kind: KindName
    instance: bytes
    contender: ContenderSpec
    seed: int
    evaluations: int | None
    time_limit: float | None
    reference: float
    target_gap: float
    threat_model: Plugin | None = None
