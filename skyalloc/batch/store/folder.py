"""The folder that holds one study's results, and only that study's."""

import itertools
import shutil
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Self

import filelock

from skyalloc.batch.kinds import KINDS
from skyalloc.batch.store.journal import Journal
from skyalloc.batch.store.matching import Match, Reuse, match_designs
from skyalloc.batch.store.records import FORMAT, FORMAT_VERSION, Design, FilesRead
from skyalloc.batch.store.rewriting import DESIGN, REFERENCES, RUNS, rewriting, settle_rewrite, write_design
from skyalloc.batch.store.run_records import Reference, RunRecord
from userfiles.atomic import replacing
from userfiles.documents.stored_json import parse_json
from userfiles.errors import Fault, InputError
from userfiles.wording import counted

_LOCK = ".lock"
_COPY_IN_PROGRESS = ".earlier.partial"
_IGNORED_FILES = (_LOCK, ".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", ".*.partial.json", "tuning-*")


class Folder:
    """An open batch folder. ``stored_version`` is the format that it had when it was opened."""

    def __init__(self, path: Path, design: Design, stored_version: int) -> None:
        self.path = path
        self.stored_version = stored_version
        self._open(design)

    def _open(self, design: Design) -> None:
        self.design = design
        referenced = len(design.instances) if KINDS[design.kind].hit else 0
        self.references = Journal(self.path / REFERENCES, Reference, referenced)
        self.runs = Journal(self.path / RUNS, RunRecord, design.runs)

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
        """Store new values for the fields of the design that decide no result."""
        if any(getattr(self.design, name) != value for name, value in fields.items()):
            self.design = self.design.model_copy(update=fields)
            write_design(self.path, self.design)

    def files_read_by(self, roles: Mapping[str, str]) -> dict[str, FilesRead]:
        """Return what plug-ins have read, by their new roles. ``roles`` gives the stored role for each."""
        stored = self.design.files_read
        return {role: stored[old] for role, old in roles.items() if old in stored}

    def keep_copy(self) -> Path:
        """Copy the stored batch to a new folder within its own, which ``skyalloc report`` can open."""
        scratch = self.path / _COPY_IN_PROGRESS
        scratch.mkdir(exist_ok=True)
        for name in (DESIGN, REFERENCES, RUNS):
            with replacing(scratch / name) as copy:
                shutil.copyfile(self.path / name, copy)
        names = (self.path / f"earlier-{count}" for count in itertools.count(1))
        return scratch.rename(next(name for name in names if not name.exists()))

    def rewrite(self, design: Design, source: Self, match: Match) -> None:
        """Hold ``design`` from now on, with the records of ``source`` that match it. All others go."""
        noted = {
            "environments": source.design.environments if match.run_count else (),
            "files_read": source.files_read_by(match.roles),
        }
        design = design.model_copy(update=noted)
        with rewriting(self.path, design) as staging:
            source.references.copy_to(staging / REFERENCES, match.instances)
            source.runs.copy_to(staging / RUNS, match.runs)
            self.close()  # Windows cannot replace an open file
        self._open(design)

    def close(self) -> None:
        """Write everything through to the disk."""
        with closing(self.references):
            self.runs.close()


@contextmanager
def open_folder(path: Path, design: Design, reuse: Reuse = Reuse()) -> Iterator[Folder]:  # noqa: B008
    """Make a folder for ``design`` or reopen its own, and keep other commands out of it meanwhile.

    If ``reuse`` allows the different study that the folder holds, it opens as that study's, until rewritten.
    """
    _stored_design(path, design, reuse)  # refuse before leaving so much as a lock file
    path.mkdir(parents=True, exist_ok=True)
    with _locked(path):
        settle_rewrite(path)
        stored = _stored_design(path, design, reuse)
        if not stored:
            write_design(path, design)
        elif design.differences(stored):
            design = stored
        else:
            noted = ("environments", "files_read", "command", "claim")
            design = design.model_copy(update={name: getattr(stored, name) for name in noted})
        with closing(Folder(path, design, (stored or design).version)) as folder:
            yield folder


def read_design(path: Path, advice: str = "") -> Design:
    """Return the design that a batch folder holds. ``advice`` ends the message of a refusal."""
    try:
        content = parse_json((path / DESIGN).read_bytes())
        if content["format"] != FORMAT or content["version"] <= FORMAT_VERSION:
            return Design.model_validate(content)
        cause = f"a newer Skyalloc wrote this folder, in format version {content['version']}"
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, KeyError, TypeError):
        cause = f"found no {DESIGN} of a batch here"
    raise InputError(Fault(cause + advice, str(path)))


def _stored_design(path: Path, design: Design, reuse: Reuse) -> Design | None:
    """Return the folder's design, or None if it is free. It must be one that ``reuse`` allows."""
    if not path.exists():
        return None
    if not path.is_dir():
        raise InputError(Fault("this is a file; choose another folder with --out", str(path)))
    if all(any(item.match(pattern) for pattern in _IGNORED_FILES) for item in path.iterdir()):
        return None
    stored = read_design(path, "; the folder is not empty, so choose another with --out")
    if not reuse.allows(design, stored):
        raise InputError(Fault(_refusal(design, stored), str(path)))
    return stored


def _refusal(design: Design, stored: Design) -> str:
    """Say how a stored study differs, and which flag would serve."""
    differences = design.differences(stored)
    cause = f"this folder holds a different study (it differs in: {', '.join(differences)})"
    before = _plugin_hashes(stored)
    if any(before.get(name, sha256) != sha256 for name, sha256 in _plugin_hashes(design).items()):
        cause += ". An edit to a plug-in's file counts as a difference"
    if shared := match_designs(design, stored).run_count:
        advice = (
            f"The two share {counted(shared, 'run')}: add --extend to keep them, or --fresh to start again"
        )
    else:
        advice = "The two share no runs: add --fresh to set this one aside and start again"
    return f"{cause}. {advice}. Or choose another folder with --out, or see this one with 'skyalloc report'"


def _plugin_hashes(design: Design) -> dict[str, str | None]:
    policies = [each.policy for each in design.contenders if each.policy]
    groups = design.contenders, policies, design.threat_models
    return {each.name: each.sha256 for group in groups for each in group}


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
