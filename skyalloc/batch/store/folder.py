"""The folder that holds one study's results, and only that study's."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import filelock

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.store.journal import Journal
from skyalloc.batch.store.records import FORMAT, FORMAT_VERSION, Design, Reference, RunRecord
from userfiles.atomic import write_text
from userfiles.errors import Fault, InputError

_DESIGN = "study.json"
_LOCK = ".lock"
_IGNORED_FILES = (_LOCK, ".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", ".*.partial.json")


@dataclass
class Folder:
    """An open batch folder."""

    path: Path
    design: Design
    references: Journal[Reference]
    runs: Journal[RunRecord]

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
        if len(known) > len(self.design.environments):
            self.design = self.design.model_copy(update={"environments": tuple(known)})
            _write_design(self.path, self.design)


@contextmanager
def open_folder(path: Path, design: Design) -> Iterator[Folder]:
    """Make a folder for ``design`` or reopen its own, and keep other commands out of it meanwhile."""
    _stored_design(path, design)  # refuse before leaving so much as a lock file
    path.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        stack.enter_context(_locked(path))
        if stored := _stored_design(path, design):
            design = design.model_copy(update={"environments": stored.environments})
        else:
            _write_design(path, design)
        referenced = len(design.instances) if KINDS[design.kind].hit else 0
        references = Journal(path / "references.jsonl", Reference, referenced)
        stack.enter_context(closing(references))
        runs = stack.enter_context(closing(Journal(path / "runs.jsonl", RunRecord, design.runs)))
        yield Folder(path, design, references, runs)


def _write_design(path: Path, design: Design) -> None:
    write_text(path / _DESIGN, design.model_dump_json(indent=2) + "\n")


def read_design(path: Path, advice: str = "") -> Design:
    """Return the design that a batch folder holds. ``advice`` ends the message of a refusal."""
    try:
        content = json.loads((path / _DESIGN).read_bytes())
        if content["format"] != FORMAT or content["version"] <= FORMAT_VERSION:
            return Design.model_validate(content)
        cause = f"a newer Skyalloc wrote this folder, in format version {content['version']}"
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, KeyError, TypeError):
        cause = f"found no {_DESIGN} of a batch here"
    raise InputError(Fault(cause + advice, str(path)))


def _stored_design(path: Path, design: Design) -> Design | None:
    """Return the folder's design if it is this study's, or None if the folder is free."""
    advice = "; choose another folder with --out"
    if not path.exists():
        return None
    if not path.is_dir():
        raise InputError(Fault(f"this is a file{advice}", str(path)))
    if all(any(item.match(pattern) for pattern in _IGNORED_FILES) for item in path.iterdir()):
        return None
    stored = read_design(path, "; the folder is not empty, so choose another with --out")
    if differences := design.differences(stored):
        cause = f"this folder holds a different study (it differs in: {', '.join(differences)})"
        raise InputError(Fault(f"{cause}{advice}, or see this one with 'skyalloc report'", str(path)))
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
