"""Start a batch from the stored runs that still hold: to resume it, extend it or retry its failures."""

import logging
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import NamedTuple

from skyalloc.batch.report.output_kinds import move_outputs
from skyalloc.batch.run.changed_files import HashFiles, outdated_plugins
from skyalloc.batch.run.preparation import PreparedStudy
from skyalloc.batch.store.folder import Folder, open_folder, read_design
from skyalloc.batch.store.matching import Match, Reuse, keep_valid, match_designs, no_match
from userfiles.errors import InputError
from userfiles.wording import counted

_FORMAT_THAT_NOTES_FILES = 3


class _Kept(NamedTuple):
    """The records of ``source`` that a study keeps. ``causes`` say why a plug-in's are not among them."""

    source: Folder
    match: Match
    causes: list[str]


def reuse_runs(
    prepared: PreparedStudy,
    folder: Folder,
    hash_files: HashFiles,
    notify: Callable[[str], None] | None,
    reuse: Reuse = Reuse(),  # noqa: B008 - a tuple cannot change
    *,
    look_beside: bool = False,
) -> None:
    """Make ``folder`` the prepared study's, with every stored run that still holds. The rest are set aside.

    Args:
        prepared: The study.
        folder: Its folder, opened with the same ``reuse``.
        hash_files: Hashes the files that plug-ins have read.
        notify: Told what becomes of the stored runs. Without it, news of changed files is logged.
        reuse: What the user has asked for.
        look_beside: Copy the runs from a folder beside this one, if that has more of them.

    Raises:
        InputError: A file that a plug-in read is gone. Nothing is changed.
    """
    design = prepared.design
    warn = notify or logging.getLogger(__name__).warning
    with ExitStack() as stack:
        kept = _keep_from(folder, prepared, reuse, hash_files)
        if look_beside:
            kept = _best_beside(kept, prepared, reuse, hash_files, stack)
        source, match, causes = kept
        if source.stored_version < _FORMAT_THAT_NOTES_FILES and match.run_count and prepared.plugins():
            warn(
                "Warning: an earlier Skyalloc made these runs, and did not note which files the "
                "plug-ins read. If one has changed, such as a trained model, the scores are the old one's: "
                "add --fresh."
            )
        stored, references = len(folder.runs), len(folder.references)
        different = bool(design.differences(folder.design))
        all_kept = source is folder and (match.run_count, match.reference_count) == (stored, references)
        earlier = None
        if different or causes or not all_kept:
            if different or stored or references:
                earlier = folder.keep_copy()
                move_outputs(folder.path, earlier)
            folder.rewrite(design, source, match)
    folder.amend(command=design.command, claim=design.claim)
    for cause in causes:
        warn(f"{cause}.")
    if tell := warn if causes else notify:
        for line in _news(kept, folder, stored, reuse, look_beside):
            tell(line)
        if earlier:
            tell(f"The earlier results are kept in {earlier}")


def _news(kept: _Kept, folder: Folder, stored: int, reuse: Reuse, look_beside: bool) -> list[str]:
    """Say what became of the runs. ``stored`` is how many the folder held."""
    count, total = kept.match.run_count, folder.design.runs
    if reuse.fresh:
        return ["Starting afresh."] if stored else []
    if kept.source is not folder:
        return [f"Copied {count:,} of {total:,} runs from {kept.source.path}"]
    news = [f"Resuming: {count:,} of {total:,} runs are already in {folder.path}"] if count else []
    if count < stored:
        news.append(f"Set aside {stored - count:,} of the {counted(stored, 'stored run')}.")
    elif not stored and look_beside:
        news.append(f"No folder in {folder.path.parent} has runs to keep. Name one elsewhere with --out.")
    elif stored and reuse.retry_failed:
        news.append("No stored run has failed.")
    return news


def _keep_from(source: Folder, prepared: PreparedStudy, reuse: Reuse, hash_files: HashFiles) -> _Kept:
    """Choose what the study keeps of a folder. This changes nothing."""
    design, stored = prepared.design, source.design
    if reuse.fresh:
        return _Kept(source, no_match(design), [])
    files_read = source.files_read_by(match_designs(design, stored).roles)
    causes = outdated_plugins(prepared.plugins(), files_read, hash_files)
    shared = match_designs(design, stored, outdated=causes)
    match = keep_valid(shared, design, stored, source.references, source.runs, retry=reuse.retry_failed)
    return _Kept(source, match, list(causes.values()))


def _best_beside(
    own: _Kept, prepared: PreparedStudy, reuse: Reuse, hash_files: HashFiles, stack: ExitStack
) -> _Kept:
    """Return what is kept of the folder that has most of the study's runs, which ``stack`` holds open."""
    design, best = prepared.design, own
    for path in sorted(set(own.source.path.parent.iterdir()) - {own.source.path}):
        with suppress(InputError, OSError), ExitStack() as opened:  # such as no batch, or one that is running
            stored = read_design(path)
            shared = match_designs(design, stored)
            if shared.run_count > best.match.run_count and reuse.allows(design, stored):
                kept = _keep_from(
                    opened.enter_context(open_folder(path, stored)), prepared, reuse, hash_files
                )
                if kept.match.run_count > best.match.run_count:
                    best = kept
                    stack.push(opened.pop_all())
    return best
