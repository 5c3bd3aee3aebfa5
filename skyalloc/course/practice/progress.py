"""A student's scores and plans, kept between runs in the user's data folder."""

import itertools
import json
import os
import secrets
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Annotated, NamedTuple

from filelock import FileLock
from platformdirs import user_data_path
from pydantic import BaseModel, ConfigDict, Field

from sim.scenario.file import load_scenario
from sim.scenario.model import Scenario
from skyalloc.course.practice.attempt import HELPED_MARK
from skyalloc.course.practice.lessons import fingerprint, lessons, named_topic, topic_of
from userfiles.atomic import write_text

FORMAT = "skyalloc-progress"
VERSION = 2
"""Version 2 adds ``mark_limit``. A file in which no help is noted is still written as version 1."""
FOLDER_VARIABLE = "SKYALLOC_DATA_DIR"

_LOCK_SECONDS = 1.0
_REDRAWN = {"81294e6d1680eda2": "baaf69903ede382f"}
"""The fingerprint that a bundled lesson had before its fighters were moved. Its progress stays under that."""


def data_folder() -> Path:
    """Return the folder that ``SKYALLOC_DATA_DIR`` names, or else the system's for a user's data."""
    chosen = os.environ.get(FOLDER_VARIABLE, "").strip()
    return Path(chosen).expanduser() if chosen else user_data_path("skyalloc", appauthor=False)


class Entry(BaseModel):
    """What is kept of one scenario: the latest plan, the best score, and the best without help.

    ``mark_limit`` is set by the first help: to ``HELPED_MARK``, or to the best score until then if higher.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str = ""
    topic: str = ""
    plan: tuple[tuple[str, str], ...] = ()
    best: Annotated[int, Field(ge=0, le=100)] | None = None
    best_unaided: Annotated[int, Field(ge=0, le=100)] | None = None
    mark_limit: Annotated[int, Field(ge=0, le=100)] | None = None

    @property
    def mark(self) -> int | None:
        """The best mark that has been earned."""
        if self.best is None or self.mark_limit is None:
            return self.best
        return max(min(self.best, self.mark_limit), self.best_unaided or 0)

    def after(self, earlier: "Entry | None") -> "Entry":
        """Return this entry with the better of each score."""
        if earlier is None:
            return self
        scores = {
            key: max({getattr(self, key), getattr(earlier, key)} - {None}, default=None)
            for key in ("best", "best_unaided", "mark_limit")
        }
        return self.model_copy(update=scores)


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: Annotated[str, Field(pattern=f"^{FORMAT}$")]
    version: Annotated[int, Field(ge=1, le=VERSION)]
    scenarios: dict[str, Entry]


class LessonRow(NamedTuple):
    """A bundled lesson, its best score and mark, and how many exercises on its topic were solved unaided."""

    title: str
    path: Path
    topic: str
    best: int | None
    exercises_solved: int
    mark: int | None = None


class _NewerFormatError(OSError):
    """The file is sound, and must be left for the release that wrote it."""


class Progress:
    """Reads and writes ``progress.json``. Scenarios are known by ``fingerprint``, whatever their file's name.

    Trouble with the file is never raised: the work is kept in memory, and ``take_warning`` says so. Each
    write takes a lock and reads the file again first, so two windows keep each other's work.
    """

    def __init__(self, folder: str | Path | None = None) -> None:
        self.path = (data_folder() if folder is None else Path(folder)) / "progress.json"
        self._entries: dict[str, Entry] = {}
        self._unsaved: dict[str, Entry] = {}
        self._warning = ""
        self._warned: set[str] = set()
        self.refresh()

    @property
    def newcomer(self) -> bool:
        """Whether no plan has been tried yet."""
        return not self._entries

    def plan(self, scenario: Scenario) -> list[tuple[str, str]]:
        """Return the (shooter, target) pairs of the latest plan for the scenario's opening position."""
        return list(self._entries.get(_key(scenario), Entry()).plan)

    def best(self, scenario: Scenario) -> int | None:
        """Return the best score so far, as a percentage."""
        return None if scenario.test_mode else self._entries.get(_key(scenario), Entry()).best

    def mark(self, scenario: Scenario) -> int | None:
        """Return the best mark so far. It is the best score, unless help came before that."""
        return None if scenario.test_mode else self._entries.get(_key(scenario), Entry()).mark

    def helped(self, scenario: Scenario) -> bool:
        """Tell whether help has been taken on the scenario, in this run or an earlier one."""
        return self._entries.get(_key(scenario), Entry()).mark_limit is not None

    def note_help(self, scenario: Scenario) -> None:
        """Keep the fact that help was given, even if the plan does not change."""
        self.record(scenario, self.plan(scenario), helped=True)

    def record(
        self,
        scenario: Scenario,
        pairs: Iterable[tuple[str, str]],
        score: int | None = None,
        helped: bool = False,
    ) -> None:
        """Keep a plan, and its score if that is the best. ``helped`` means after a hint or the optimum."""
        key, score = _key(scenario), None if scenario.test_mode else score
        helped = helped or self.helped(scenario)
        entry = Entry(
            name=scenario.name,
            topic=topic_of(scenario) or "",
            plan=tuple(pairs),
            best=score,
            best_unaided=None if helped else score,
            mark_limit=max(HELPED_MARK, self.mark(scenario) or 0) if helped else None,
        ).after(self._entries.get(key))
        if entry != self._entries.get(key) and (entry.plan or entry.best or helped or key in self._entries):
            self._entries[key] = self._unsaved[key] = entry
            self.refresh()

    def course(self) -> list[LessonRow]:
        """Return a row for each bundled lesson, in order."""
        bundled = _bundled_lessons()
        solved = [e.topic for key, e in self._entries.items() if e.best_unaided == 100 and key not in bundled]
        entries = (self._entries.get(key, Entry()) for key in bundled)
        return [
            row._replace(best=entry.best, mark=entry.mark, exercises_solved=solved.count(row.topic))
            for entry, row in zip(entries, bundled.values(), strict=True)
        ]

    def next_lesson(self) -> Path | None:
        """Return the first bundled lesson that has not been solved."""
        return next((row.path for row in self.course() if row.best != 100), None)

    def next_seed(self, topic: str) -> int:
        """Return a seed for an exercise that has not been tried. It is random, so neighbours differ."""
        tried = {entry.name.rpartition(" ")[2] for entry in self._entries.values() if entry.topic == topic}
        return next(seed for seed in iter(lambda: secrets.randbelow(10**6), None) if str(seed) not in tried)

    def take_warning(self) -> str:
        """Return what has gone wrong with the file, once."""
        warning, self._warning = self._warning, ""
        return warning

    def refresh(self) -> None:
        """Take in what other windows have saved, and save what this one has not."""
        try:
            if not self._unsaved and not self.path.exists():
                return
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self.path.with_suffix(".lock"), timeout=_LOCK_SECONDS):
                stored = self._read()
                if stored is None:  # what this window remembers is then the only good copy
                    stored, self._unsaved = {}, dict(self._entries)
                changed = {key: entry.after(stored.get(key)) for key, entry in self._unsaved.items()}
                self._entries = stored | changed
                if changed:
                    helped = any(entry.mark_limit is not None for entry in self._entries.values())
                    whole = _Stored(format=FORMAT, version=VERSION if helped else 1, scenarios=self._entries)
                    write_text(self.path, whole.model_dump_json(exclude_defaults=True) + "\n")
                self._unsaved = {}
        except OSError as error:
            cause = "another window is holding it" if isinstance(error, TimeoutError) else error.strerror
            self._warn(f"Progress is not being saved in {self.path}: {cause or error}.")

    def _read(self) -> dict[str, Entry] | None:
        """Return the file's entries. A damaged file is renamed, and None is returned."""
        if not self.path.exists():
            return {}
        try:
            data = json.loads(self.path.read_bytes())
            version = data.get("version") if isinstance(data, dict) else None
            if isinstance(version, int) and version > VERSION:
                raise _NewerFormatError("a newer Skyalloc wrote it")
            return _Stored.model_validate(data).scenarios
        except (ValueError, RecursionError):
            names = (self.path.with_name(f"progress.damaged-{n}.json") for n in itertools.count(1))
            aside = self.path.rename(next(name for name in names if not name.exists()))
            self._warn(f"The progress file was damaged, and a new one is begun. The old one is now {aside}.")
            return None

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self._warning = f"{self._warning} {text}".strip()


def _key(scenario: Scenario) -> str:
    found = fingerprint(scenario)
    return _REDRAWN.get(found, found)


@cache
def _bundled_lessons() -> dict[str, LessonRow]:
    loaded = ((title, path, load_scenario(path)) for title, path in lessons().items())
    return {
        _key(scenario): LessonRow(title, path, named_topic(scenario), None, 0)
        for title, path, scenario in loaded
    }
