"""Keep old scores from passing as new after a file that a plug-in read, such as a trained model, changes."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from skyalloc.batch.run.specs import Plugin
from skyalloc.batch.store.folder import Folder
from skyalloc.batch.store.records import CHANGED_MEANWHILE, FilesRead
from skyalloc.batch.workers.file_reads import ABSENT, ANY_PLUGIN, Reads
from userfiles.errors import Fault, InputError
from userfiles.plugin_files import PluginFiles
from userfiles.wording import counted

HashFiles = Callable[[list[str]], list[dict[str, str]]]
"""Hashes files on each computer that makes runs."""

_NAMED_FILES = 3


def note_reads(folder: Folder, plugins: Mapping[str, Plugin], reads: Reads | None) -> None:
    """Store what a worker says that ``plugins`` have read. Call this before storing the result."""
    if not reads:
        return
    known, own_folder = dict(folder.design.files_read), folder.path.resolve()
    for role, plugin in plugins.items():
        files = dict(known[role].sha256) if role in known else {}
        code = plugin.code  # its source files are part of the study already
        sources = {Path(code.folder, path) for path in code.sources} if isinstance(code, PluginFiles) else ()
        for path, found in (reads.get(ANY_PLUGIN, {}) | reads.get(_file_of(plugin), {})).items():
            if (
                files.get(path) != found
                and Path(path) not in sources
                and own_folder not in Path(path).resolve().parents
            ):
                files[path] = CHANGED_MEANWHILE if path in files else found
        if files:
            known[role] = FilesRead(place=_place(plugin), sha256=files)
    folder.amend(files_read=known)


def outdated_plugins(
    plugins: Mapping[str, Plugin], files_read: Mapping[str, FilesRead], hash_files: HashFiles
) -> dict[str, str]:
    """Return the role of each plug-in whose files have changed since it ran, with the cause.

    Raises:
        InputError: A file is gone, so the new runs could only fail.
    """
    causes = {
        role: f"The {role} reads files, and it or the current folder is not where it was"
        for role, read in files_read.items()
        if read.place != _place(plugins[role])
    }
    for role, changed, gone in _changes(files_read, hash_files):
        if gone and role not in causes:
            cause = (
                f"the {role} read this file for the stored runs, and it is gone; put it back, "
                "start again with --fresh, or see the stored runs with 'skyalloc report'"
            )
            raise InputError(*(Fault(cause, path) for path in gone[:_NAMED_FILES]))
        causes.setdefault(role, f"{_listed(changed)} changed since the {role} ran")
    return {role: f"{cause}, so its runs are made again" for role, cause in causes.items()}


def mark_changed_meanwhile(folder: Folder, hash_files: HashFiles) -> None:
    """Note the files that changed while the runs were made, so that the report warns of them."""
    known = dict(folder.design.files_read)
    for role, changed, _ in _changes(folder.design.files_read, hash_files):
        marked = known[role].sha256 | dict.fromkeys(changed, CHANGED_MEANWHILE)
        known[role] = FilesRead(place=known[role].place, sha256=marked)
    folder.amend(files_read=known)


def _changes(
    known: Mapping[str, FilesRead], hash_files: HashFiles
) -> Iterator[tuple[str, list[str], list[str]]]:
    """Yield each plug-in that has changed files, with those files and the ones among them that are gone."""
    paths = sorted({path for read in known.values() for path in read.sha256})
    computers = hash_files(paths) if paths else []
    now = {path: {each[path] for each in computers} - {ABSENT} or {ABSENT} for path in paths}
    for role, read in known.items():
        if changed := [path for path, before in read.sha256.items() if now[path] != {before}]:
            yield role, changed, [path for path in changed if now[path] == {ABSENT}]


def _file_of(plugin: Plugin) -> str:
    return plugin.code.path if isinstance(plugin.code, PluginFiles) else ANY_PLUGIN


def _place(plugin: Plugin) -> tuple[str, str]:
    return _file_of(plugin), str(Path.cwd())


def _listed(paths: list[str]) -> str:
    rest = len(paths) - _NAMED_FILES
    named = ", ".join(paths[:_NAMED_FILES]) + (f" and {counted(rest, 'other file')}" if rest > 0 else "")
    return f"{named} {'has' if len(paths) == 1 else 'have'}"
