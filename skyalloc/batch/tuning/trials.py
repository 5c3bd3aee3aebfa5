"""Have Optuna propose settings, and the batch's workers score them.

A trial is a small batch in a folder of its own, with one proposal for each allocator. Optuna stores nothing:
the same seed and scores give the same proposals, so a resumed tuning replays its finished trials from their
folders.
"""

import math
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from skyalloc.batch.read.study_model import AllocatorEntry, Study
from skyalloc.batch.reuse import reuse_runs
from skyalloc.batch.run.contenders import expand_contenders
from skyalloc.batch.run.preparation import PreparedStudy
from skyalloc.batch.run.runner import Workers, complete
from skyalloc.batch.store.folder import open_folder
from skyalloc.batch.store.run_records import Reference
from skyalloc.batch.tuning.score import WORST_GAP, trial_score
from skyalloc.batch.workers.sandbox import Sandboxes
from solvers.core.tunable import Range
from userfiles.errors import InputError

Values = dict[str, Any]


@dataclass
class Candidate:
    """An allocator that is being tuned. ``history`` has the values and score of each trial so far.

    Trial 0 is the preset as it stands. ``errors`` counts the causes of refused settings and failed runs.
    """

    entry: AllocatorEntry
    ranges: dict[str, Range]
    history: list[tuple[Values, float]] = field(default_factory=list)
    errors: Counter[str] = field(default_factory=Counter)

    @property
    def best_trial(self) -> int:
        """The number of the trial with the best score. A tie goes to the earlier, and so to the preset."""
        return min(range(len(self.history)), key=lambda trial: self.history[trial][1])

    def entry_with(self, values: Values, suffix: str = "") -> AllocatorEntry:
        """Return the study's entry for this allocator with some settings changed."""
        changes = {"label": self.entry.label + suffix, "set": self.entry.set | values}
        return AllocatorEntry.model_validate(self.entry.model_dump(exclude_defaults=True) | changes)


def require_optuna() -> ModuleType:
    """Import Optuna, or say what to install."""
    try:
        import optuna
    except ImportError:
        raise InputError(
            "tuning needs Optuna, which the extra 'tune' provides; run: pip install optuna"
        ) from None
    return optuna


@dataclass
class Trials:
    """Runs trials on the training instances, with one set of workers and one bound for each instance."""

    study: Study
    prepared: PreparedStudy
    path: Path
    sandboxes: Sandboxes
    workers: Workers
    _references: list[Reference] = field(default_factory=list)

    def run(self, candidates: list[Candidate], count: int, seed: int) -> Iterator[int]:
        """Score each preset and then ``count`` proposals for it, and yield each trial's number as it ends."""
        optuna = require_optuna()
        # Optuna is not told of the presets, so that no allocator gains from having been tuned before.
        self._score(0, candidates, [{} for _ in candidates])
        yield 0
        with _quiet(optuna):
            samplers = (optuna.samplers.TPESampler(seed=seed % 2**32, multivariate=True) for _ in candidates)
            searches = [optuna.create_study(sampler=sampler) for sampler in samplers]
            for number in range(1, count + 1):
                asked = [search.ask() for search in searches]
                proposals = [
                    {key: _propose(trial, key, allowed) for key, allowed in candidate.ranges.items()}
                    for trial, candidate in zip(asked, candidates, strict=True)
                ]
                self._score(number, candidates, proposals)
                for search, trial, candidate in zip(searches, asked, candidates, strict=True):
                    search.tell(trial, candidate.history[-1][1])
                yield number

    def _score(self, number: int, candidates: list[Candidate], proposals: list[Values]) -> None:
        """Add one trial to each candidate's history."""
        accepted = []
        for candidate, values in zip(candidates, proposals, strict=True):
            alone = self.study.model_copy(update={"allocators": (candidate.entry_with(values),), "set": {}})
            try:
                (found,) = expand_contenders(alone, self.prepared.design.kind, self.sandboxes)
            except InputError as error:  # the class's own checks refuse this combination
                candidate.errors[error.faults[0].cause] += 1
                candidate.history.append((values, math.log10(WORST_GAP)))
            else:
                accepted.append((candidate, values, *found))
        if not accepted:
            return
        _, _, contenders, specs = zip(*accepted, strict=True)
        design = self.prepared.design.model_copy(update={"name": f"Trial {number}", "contenders": contenders})
        prepared = replace(self.prepared, design=design, specs=list(specs))
        with open_folder(self.path / f"trial-{number:03}-{design.fingerprint()}", design) as folder:
            reuse_runs(prepared, folder, self.workers.hash_files, None)
            for reference in self._references:
                if reference.number not in folder.references:
                    folder.references.add(reference)
            if not folder.complete:
                complete(prepared, folder, self.workers, lambda *_: None)
            self._references = [folder.references[index] for index in range(len(design.instances))]
            for index, (candidate, values, _, _) in enumerate(accepted):
                candidate.history.append((values, trial_score(folder, index)))
                runs = (folder.runs[run] for run in range(index, design.runs, len(accepted)))
                candidate.errors.update({run.error for run in runs if run.error is not None})


def _propose(trial: Any, key: str, allowed: Range) -> Any:
    if allowed.choices:
        return trial.suggest_categorical(key, allowed.choices)
    if allowed.whole:
        return trial.suggest_int(key, allowed.low, allowed.high, log=allowed.log)
    value = trial.suggest_float(key, allowed.low, allowed.high, log=allowed.log)
    # Three digits are enough to tell settings apart, and easy to type. A narrow range needs more.
    digits = 3 + max(0, math.floor(math.log10(abs(value) / (allowed.high - allowed.low) or 1)))
    return min(max(float(f"{value:.{digits}g}"), allowed.low), allowed.high)


@contextmanager
def _quiet(optuna: ModuleType) -> Iterator[None]:
    """Keep Optuna from logging each trial, and from warning that multivariate sampling is new."""
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(level)
