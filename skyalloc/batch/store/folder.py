"""The folder that holds one study's results, and only that study's."""

import itertools
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import filelock

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.store.journal import Journal
from skyalloc.batch.store.records import FORMAT, FORMAT_VERSION, Design
from skyalloc.batch.store.run_records import Reference, RunRecord
from userfiles.atomic import write_text
from userfiles.documents.stored_json import parse_json
from userfiles.errors import Fault, InputError

_DESIGN = "study.json"
_REFERENCES = "references.jsonl"
_RUNS = "runs.jsonl"
_LOCK = ".lock"
_IGNORED_FILES = (_LOCK, ".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", ".*.partial.json")


@dataclass
class Folder:
    """An open batch folder.

    ``stored_version`` is the format that it had when it was opened. ``earlier`` is where a copy of its
    results was put, if some have been discarded since.
    """

    path: Path
    design: Design
    references: Journal[Reference]
    runs: Journal[RunRecord]
    stored_version: int = FORMAT_VERSION
    earlier: Path | None = None

    @property
    def complete(self) -> bool:
        """Whether every run and every reference is stored."""
        return len(self.runs) == self.design.runs and next(self.references.missing(), None) is None

    def note_environments(self, environments: list[dict[str, str]]) -> None:
        """Record the software that is about to make runs, beside any that made earlier ones."""
        known = list(self.design.environments)
        for environment in environments:
            if environment not in known:
                known.append(environment)
        self.amend(environments=tuple(known))

    def amend(self, **fields: Any) -> None:
        """Store new values for the fields of the design that the runs fill in."""
        if any(getattr(self.design, name) != value for name, value in fields.items()):
            self.design = self.design.model_copy(update=fields)
            _write_design(self.path, self.design)

    def discard(self, runs: Iterable[int], references: Iterable[int]) -> Path:
        """Remove runs and references by number. Return the folder that keeps the batch as it was."""
        self.earlier = _keep_copy(self.path)
        self.runs.discard(runs)
        self.references.discard(references)
        return self.earlier


@contextmanager
def open_folder(path: Path, design: Design, *, fresh: bool = False) -> Iterator[Folder]:
    """Make a folder for ``design`` or reopen its own, and keep other commands out of it meanwhile.

    With ``fresh``, whichever batch the folder holds is set aside, and it opens with no runs.
    """
    _stored_design(path, design, fresh)  # refuse before leaving so much as a lock file
    path.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        stack.enter_context(_locked(path))
        stored, earlier = _stored_design(path, design, fresh), None
        if stored and fresh:
            stored, earlier = None, _keep_copy(path)
            for name in (_RUNS, _REFERENCES):
                (path / name).unlink(missing_ok=True)
        if stored:
            noted = {"environments": stored.environments, "files_read": stored.files_read}
            design = design.model_copy(update=noted)
            if (design.command, design.claim) != (stored.command, stored.claim):
                _write_design(path, design)
        else:
            _write_design(path, design)
        referenced = len(design.instances) if KINDS[design.kind].hit else 0
        references = Journal(path / _REFERENCES, Reference, referenced)
        stack.enter_context(closing(references))
        runs = stack.enter_context(closing(Journal(path / _RUNS, RunRecord, design.runs)))
        yield Folder(path, design, references, runs, (stored or design).version, earlier)


def _keep_copy(path: Path) -> Path:
    """Copy the stored batch to a new folder within its own, which ``skyalloc report`` can open."""
    copy = next(free for count in itertools.count(1) if not (free := path / f"earlier-{count}").exists())
    copy.mkdir()
    for name in (_DESIGN, _REFERENCES, _RUNS):
        if (path / name).exists():
            shutil.copyfile(path / name, copy / name)
    return copy


def _write_design(path: Path, design: Design) -> None:
    write_text(path / _DESIGN, design.model_dump_json(indent=2) + "\n")


def read_design(path: Path, advice: str = "") -> Design:
    """Return the design that a batch folder holds. ``advice`` ends the message of a refusal."""
    try:
        content = parse_json((path / _DESIGN).read_bytes())
        if content["format"] != FORMAT or content["version"] <= FORMAT_VERSION:
            return Design.model_validate(content)
        cause = f"a newer Skyalloc wrote this folder, in format version {content['version']}"
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, KeyError, TypeError):
        cause = f"found no {_DESIGN} of a batch here"
    raise InputError(Fault(cause + advice, str(path)))


def _stored_design(path: Path, design: Design, fresh: bool) -> Design | None:
    """Return the folder's design, or None if it is free. Unless ``fresh``, it must be this study's."""
    advice = "; choose another folder with --out"
    if not path.exists():
        return None
    if not path.is_dir():
        raise InputError(Fault(f"this is a file{advice}", str(path)))
    if all(any(item.match(pattern) for pattern in _IGNORED_FILES) for item in path.iterdir()):
        return None
    stored = read_design(path, "; the folder is not empty, so choose another with --out")
    if not fresh and (differences := design.differences(stored)):
        cause = f"this folder holds a different study (it differs in: {', '.join(differences)})"
        if {"allocators", "policies", "threat models"} & set(differences):
            cause += ". An edit to a plug-in's file counts as a difference"
        advice += ", start again with --fresh, or see this one with 'skyalloc report'"
        raise InputError(Fault(cause + advice, str(path)))
    return stored


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold a lock that the operating system releases when the process ends, however it ends."""
    lock = filelock.FileLock(path / _LOCK, timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(Fault("another batch is running in this folder", str(path))) from None
    try:
        yield
    finally:
        lock.release()
