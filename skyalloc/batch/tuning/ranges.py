"""Ask a worker which settings of a contender can be tuned, since a plug-in is loaded only there."""

from allocation.heuristics.additions import RESERVED, Additions
from skyalloc.batch.kinds import KindName
from skyalloc.batch.run.loading import load_allocator, load_method
from skyalloc.batch.run.specs import ContenderSpec
from skyalloc.batch.workers.watchdog import Watchdog
from solvers.core.protocol import Settings
from solvers.core.tunable import Range, declared_ranges


def tunable_ranges(watchdog: Watchdog, kind: KindName, contender: ContenderSpec) -> dict[str, Range]:
    """Return the ranges of the solver's own settings, except those that the study sets.

    Repair, polish and the other additions are what a preset stands for, so they are never tuned.
    """
    held = set(contender.settings)
    groups: list[Settings]
    if kind == "optimization":
        groups = [load_method(watchdog, contender).preset(contender.preset)]
    else:
        groups = list(load_allocator(watchdog, contender).setting_groups().values())
        held.update(RESERVED)
    own = next((group for group in groups if not isinstance(group, Additions)), Settings())
    return {key: found for key, found in declared_ranges(type(own)).items() if key not in held}
