"""List the files that a class returned, whether they lie in folders, in zips or in zips within zips."""

import os
import time
import unicodedata
import zipfile
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from skyalloc.course.classroom.class_record import CLASS_FILE
from userfiles.archives import copy_member, damage_reported, decode_name, member_name, unpacks_too_large
from userfiles.errors import Fault, InputError
from userfiles.text import decode

MAX_PLAN_BYTES = 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_UNPACKED_FILES = 50_000

_MAX_DEPTH = 4
_SYSTEM_FILES = ("__macosx", "__pycache__", "thumbs.db", "desktop.ini", CLASS_FILE)
_OTHER_ARCHIVES = (".7z", ".rar", ".tar", ".gz", ".tgz")


@dataclass(frozen=True)
class File:
    """A returned file: its ``name`` in the download, where a zip is a folder, and the ``path`` to read."""

    name: str
    path: Path
    saved_at: float

    @property
    def suffix(self) -> str:
        """The ending of its name, in lower case."""
        return PurePosixPath(self.name).suffix.lower()

    def text(self, limit: int = MAX_PLAN_BYTES) -> str:
        """Return its start as text, or nothing. Its faults are reported when it is graded."""
        try:
            with self.path.open("rb") as file:
                raw = file.read(limit)
            return decode(raw, self.name) if b"\0" in raw else raw.decode("utf-8-sig", "replace")
        except (OSError, InputError):
            return ""


@dataclass
class Download:
    """The ``files`` that were found, and the name of each that is ``unread``, with the cause.

    An archive or a zip's member that cannot be unpacked is still among ``files``, since someone handed it in.
    It has no content, and ``unopened`` gives the cause.

    Zips are unpacked into the folder ``scratch``, under numbers, so no name in one is used as a path.
    ``fit`` rates a reading of a name whose encoding is not known.
    """

    scratch: Path
    fit: Callable[[str], int]
    files: list[File] = field(default_factory=list)
    unread: list[tuple[str, str]] = field(default_factory=list)
    unopened: dict[File, str] = field(default_factory=dict)
    _unpacked: int = 0

    def read(self, source: Path, skip: Collection[Path] = ()) -> None:
        """Add the files of a folder or a zip, except those at or under the paths in ``skip``.

        Raises:
            InputError: ``source`` is neither a folder nor a zip that can be unpacked.
        """
        if source.is_dir():
            self._read_folder(source, {path.resolve() for path in skip})
        elif source.is_file() and (source.suffix.lower() == ".zip" or zipfile.is_zipfile(source)):
            self._read_zip(source, "", MAX_UNPACKED_BYTES, MAX_UNPACKED_FILES, 1)
        else:
            cause = "is not a folder or a zip; unpack it first" if source.exists() else "no such folder"
            raise InputError(Fault(cause, str(source)))
        self.files.sort(key=lambda file: file.name)

    def _read_folder(self, folder: Path, skip: set[Path]) -> None:
        def name_of(path: Path) -> str:
            parts = (decode_name(os.fsencode(part), self.fit) for part in path.relative_to(folder).parts)
            return unicodedata.normalize("NFC", "/".join(parts))

        def unreadable(error: OSError) -> None:
            self.unread.append((name_of(Path(error.filename)), f"cannot be read: {error.strerror}"))

        for parent, folders, names in os.walk(folder, onerror=unreadable):
            paths = [Path(parent, name) for name in sorted(filter(_is_wanted, folders + names))]
            folders.clear()
            for path in paths:
                if path.is_symlink():
                    self.unread.append((name_of(path), "is a link, so it was not read"))
                elif path.resolve() in skip:
                    continue
                elif Path(path).is_dir():
                    folders.append(path.name)
                elif Path(path).is_file():
                    file = File(name_of(path), path, path.stat().st_mtime)
                    self._add(file, MAX_UNPACKED_BYTES, MAX_UNPACKED_FILES, 0)

    def _add(self, file: File, size: int, count: int, depth: int) -> None:
        if file.suffix in _OTHER_ARCHIVES or (file.suffix == ".zip" and depth == _MAX_DEPTH):
            self._add_unopened(file.name, "is an archive; unpack it")
        elif file.suffix != ".zip":
            self.files.append(file)
        else:
            try:
                self._read_zip(file.path, f"{file.name}/", size, count, depth + 1)
            except InputError as error:
                self._add_unopened(file.name, f"is an archive that {error.faults[0].cause}")

    def _add_unopened(self, name: str, cause: str) -> None:
        file = File(name, self.scratch / "unopened", 0)
        self.files.append(file)
        self.unopened[file] = cause

    def _read_zip(self, path: Path, prefix: str, size: int, count: int, depth: int) -> None:
        """Unpack at most ``size`` bytes and ``count`` files, those of the zips inside included."""
        with damage_reported(str(path), "zip"):
            archive = zipfile.ZipFile(path)
        with archive:
            named = [(member_name(member, self.fit), member) for member in archive.infolist()]
            members = [
                (name, member)
                for name, member in named
                if not name.endswith("/") and all(_is_wanted(part) for part in name.split("/"))
            ]
            total = sum(member.file_size for _, member in members)
            if total > size:
                raise unpacks_too_large(str(path), size)
            if len(members) > count:
                raise InputError(Fault(f"holds more than the limit of {count:,} files", str(path)))
            # The zips inside have equal shares of what is left, so that one cannot use up another's.
            shares = max(1, sum(name.lower().endswith(".zip") for name, _ in members))
            for name, member in members:
                shown = prefix + unicodedata.normalize("NFC", PurePosixPath(name).as_posix())
                self._unpacked += 1
                suffix = PurePosixPath(name).suffix[1:9]
                to = (
                    self.scratch
                    / f"{self._unpacked}.{suffix if suffix.isascii() and suffix.isalnum() else 'bin'}"
                )
                try:
                    copy_member(archive, member, name, to)
                except InputError as error:
                    self._add_unopened(shown, error.faults[0].cause)
                    continue
                file = File(shown, to, time.mktime((*member.date_time, 0, 0, -1)))
                self._add(file, (size - total) // shares, (count - len(members)) // shares, depth)


def _is_wanted(name: str) -> bool:
    hidden = name.startswith((".", "~$")) and name not in (".", "..")
    return not hidden and name.lower() not in _SYSTEM_FILES
