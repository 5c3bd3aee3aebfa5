"""Choose which of a student's several attempts counts."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

from skyalloc.course.classroom.senders import Upload

Attempt = Literal["lowest", "latest", "first", "highest"]

COPY_NUMBER = re.compile(r"(?:-(\d{1,2})| ?\((\d{1,2})\))(?=(?:\.[^\W\d]\w*)+$)")
"""What a system adds to the name of a file that it has seen before: ``plan-2.csv`` or ``plan (2).csv``."""

# Files that were copied or unpacked together differ by moments, in no order that means anything.
_DISTINCT_SECONDS = 60


class Choice(NamedTuple):
    """The attempt that counts, and why. ``undecided`` are those whose order would be needed to be sure."""

    counted: Upload
    reason: str
    undecided: Sequence[Upload] = ()


def choose(scores: Mapping[Upload, int | None], attempt: Attempt, chosen: set[Upload]) -> Choice:
    """Return the attempt that counts.

    Args:
        scores: Each attempt's score. One that has None could not be graded, and gives way to any that could.
        attempt: The rule. Where it needs an order that cannot be told, the lowest counts for now.
        chosen: Files that the teacher has said should count, which come before the rule.
    """
    settled = [upload for upload in scores if upload in chosen]
    left = settled or [upload for upload, score in scores.items() if score is not None] or list(scores)
    if len(settled) == 1:
        return Choice(settled[0], "the one that you chose counts")
    if attempt in ("lowest", "highest"):
        pick = min if attempt == "lowest" else max
        return Choice(pick(left, key=lambda upload: scores[upload] or 0), f"the {attempt} score counts")
    sign = 1 if attempt == "latest" else -1
    clues: tuple[tuple[Callable[[list[Upload]], Sequence[float | None]], float], ...] = (
        (lambda uploads: [upload.order for upload in uploads], 0),
        (_copy_numbers, 0),
        (lambda uploads: [upload.file.saved_at for upload in uploads], _DISTINCT_SECONDS),
    )
    for clue, margin in clues:
        known = [sign * value for value in clue(left) if value is not None]
        if len(known) == len(left):
            left = [upload for upload, value in zip(left, known, strict=True) if value >= max(known) - margin]
    lowest = min(left, key=lambda upload: scores[upload] or 0)
    if len({scores[upload] for upload in left}) == 1:
        return Choice(lowest, f"the {attempt} counts")
    return Choice(
        lowest, f"the {attempt} cannot be told, so the lower score counts until you settle it", left
    )


def _copy_numbers(uploads: list[Upload]) -> list[float | None]:
    """Return the number of each copy, if all are copies of one name."""
    if len({COPY_NUMBER.sub("", upload.own_name) for upload in uploads}) > 1:
        return [None]
    found = (COPY_NUMBER.search(upload.own_name) for upload in uploads)
    return [int(match[1] or match[2]) if match else 0 for match in found]
