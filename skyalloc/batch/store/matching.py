"""The rule for reusing stored runs: a run is kept if all that it depends on is unchanged.

A run depends on its instance's content, threat model and budget, on its contender's code and parameters, on
its seed, and on the conditions that the whole study shares. Titles, labels, the places of files and the order
of the study are no part of that.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from sim.threat.model import BUILT_IN
from skyalloc.batch.store.journal import ABSENT, Journal
from skyalloc.batch.store.records import CONDITIONS, FAILURE_LIMITS, Contender, Design, Instance, code_of
from skyalloc.batch.store.run_records import Reference, RunRecord
from solvers.core.problem import Indices


class Reuse(NamedTuple):
    """What the user has asked to be done with stored runs. With none of these, a batch only resumes."""

    fresh: bool = False
    extend: bool = False
    retry_failed: bool = False

    def allows(self, design: Design, stored: Design) -> bool:
        """Tell whether ``design`` may take over from ``stored``. A retry may be given more time or memory."""
        may_differ = FAILURE_LIMITS if self.retry_failed else ()
        return self.fresh or self.extend or set(design.differences(stored)) <= set(may_differ)


class Match(NamedTuple):
    """For each run and each instance of a study, the number that it has in a stored one, or ``ABSENT``.

    ``roles`` gives each plug-in's role in the stored study, where it may have had another label.
    """

    runs: Indices
    instances: Indices
    roles: dict[str, str]

    @property
    def run_count(self) -> int:
        """The number of runs that match."""
        return int((self.runs != ABSENT).sum())

    @property
    def reference_count(self) -> int:
        """The number of instances that match, and so keep their references."""
        return int((self.instances != ABSENT).sum())


def no_match(design: Design) -> Match:
    """Return the match that keeps nothing."""
    return Match(np.full(design.runs, ABSENT), np.full(len(design.instances), ABSENT), {})


def match_designs(design: Design, stored: Design, outdated: Collection[str] = ()) -> Match:
    """Find the runs that two studies share, but for those of the plug-ins whose roles are ``outdated``."""
    found = no_match(design)
    if not (design.repeats_release_of(stored) and _alike(design, stored, CONDITIONS)):
        return found

    def still_valid(roles: Iterable[str | None], stored_roles: Iterable[str | None]) -> bool:
        pairs = {role: old for role, old in zip(roles, stored_roles, strict=True) if role and old}
        found.roles.update({role: old for role, old in pairs.items() if role not in outdated})
        return pairs.keys().isdisjoint(outdated)

    @cache
    def contenders_under(own_policy: str) -> list[tuple[int, int]]:
        keys = ([_contender(each, own_policy) for each in study.contenders] for study in (design, stored))
        return [
            (new, old)
            for new, old in _pairs(*keys)
            if still_valid(design.contender_roles(new), stored.contender_roles(old))
        ]

    repeats = np.arange(design.seeds) + (design.first_seed - stored.first_seed)
    shared = (repeats >= 0) & (repeats < stored.seeds)
    runs = found.runs.reshape(len(design.instances), design.seeds, len(design.contenders))
    keys = ([_instance(study, each) for each in study.instances] for study in (design, stored))
    for new, old in _pairs(*keys):
        if not still_valid([design.model_role(new)], [stored.model_role(old)]):
            continue
        found.instances[new] = old
        if design.instances[new].evaluations == stored.instances[old].evaluations:
            first_runs = (old * stored.seeds + repeats[shared]) * len(stored.contenders)
            for contender, stored_contender in contenders_under(design.instances[new].policy):
                runs[new, shared, contender] = first_runs + stored_contender
    return found


def keep_valid(
    match: Match,
    design: Design,
    stored: Design,
    references: Journal[Reference],
    records: Journal[RunRecord],
    *,
    retry: bool,
) -> Match:
    """Narrow a match to the records that are stored, and that hold under the limits of ``design``.

    A failure holds only under the limits that it had, and not at all with ``retry``.
    """
    runs, instances = np.where(records.held()[match.runs], match.runs, ABSENT), match.instances.copy()
    if retry or not _alike(design, stored, FAILURE_LIMITS):
        for number in np.flatnonzero(runs != ABSENT):
            if not _would_finish(records[runs[number]], design, stored):
                runs[number] = ABSENT
        for index, old in enumerate(instances):
            if old in references and references[old].error is not None:
                instances[index] = ABSENT  # its runs all failed with it
    instances[[old not in references for old in instances]] = ABSENT
    return Match(runs, instances, match.roles)


def _would_finish(run: RunRecord, design: Design, stored: Design) -> bool:
    """Tell whether a stored run finished, and would have finished under the limits of ``design`` too."""
    enough_time = design.timeout >= min(stored.timeout, run.seconds or 0)
    enough_memory = (design.memory_limit_mb or np.inf) >= (stored.memory_limit_mb or np.inf)
    return run.error is None and enough_time and enough_memory


def _alike(design: Design, stored: Design, fields: Iterable[str]) -> bool:
    return all(getattr(design, name) == getattr(stored, name) for name in fields)


def _instance(design: Design, instance: Instance) -> Hashable:
    models = {each.label: code_of(each) for each in design.threat_models}
    return instance.sha256 or instance.name, models.get(instance.threat_model, BUILT_IN)


def _contender(contender: Contender, own_policy: str) -> Hashable:
    """Identify a contender in a scenario whose own policy is ``own_policy``."""
    return contender.allocator_key(), code_of(contender.policy) if contender.policy else own_policy


def _pairs(ours: Iterable[Hashable], theirs: Iterable[Hashable]) -> list[tuple[int, int]]:
    """Pair the places of equal keys. Where a key is repeated, the first goes with the first, and so on."""
    places = {key: place for place, key in enumerate(_numbered(theirs))}
    return [(place, places[key]) for place, key in enumerate(_numbered(ours)) if key in places]


def _numbered(keys: Iterable[Hashable]) -> Iterator[tuple[Hashable, int]]:
    seen: Counter[Hashable] = Counter()
    for key in keys:
        seen[key] += 1
        yield key, seen[key]
