"""Read text that starts with its sizes, as the public benchmark sets and many programs' inputs do."""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from allocation.formats import labels
from allocation.formats.blocks.numbered_pairs import holds_pairs, pair_blocks
from allocation.formats.blocks.words import Words
from allocation.formats.options import TableOptions
from allocation.formats.rules import FaultList
from userfiles.errors import InputError
from userfiles.tables.table import Block, is_numbering

_OPENING = re.compile(
    r"(?:\s*+[#%]([^\n]*)\n)*+\s*+([0-9]{1,9}(?:[ \t,;]++[0-9]{1,9}){0,2})[ \t,;]*+(?:[#%][^\n]*)?(?:\n|$)"
)
_TITLE = re.compile(r"[^\W\d_][^\n=:]{0,100}(?=\n)")
_LABELLED_LINE = re.compile(r"^[ \t]*(?!nan|inf)[^\W\d_]", re.MULTILINE | re.IGNORECASE)


class _Layout(NamedTuple):
    """Where the first list starts, the lengths of the lists before and after the matrix, and its shape."""

    start: int
    before: tuple[int, ...]
    shape: tuple[int, int]
    after: tuple[int, ...]

    @property
    def lists(self) -> tuple[int, ...]:
        return self.before + self.after

    @property
    def bounds(self) -> list[int]:
        """Where each part starts, and where the last one ends."""
        return list(
            accumulate((*self.before, self.shape[0] * self.shape[1], *self.after), initial=self.start)
        )

    @property
    def matrix(self) -> slice:
        return slice(*self.bounds[len(self.before) : len(self.before) + 2])


def sized_blocks(text: str, options: TableOptions, faults: FaultList) -> list[Block] | None:
    """Return the matrix and then the lists of a text that starts with its sizes, or None for another text.

    The sizes are ``n``, ``shooters targets`` on one line or two, or ``shooters targets missiles``.
    """
    title = _TITLE.match(text)
    text = text[title.end() :] if title else text
    opening = _OPENING.match(text)
    if opening is None or options.keys() & {"header", "index"} or _LABELLED_LINE.search(text[:100_000]):
        return None
    sizes = [int(size) for size in re.findall(r"\d+", opening[2])]
    is_csv = faults.file.lower().endswith((".csv", ".tsv"))
    captioned = labels.quantity_of(opening[1] or "") == "value" or "# name: " in opening[0]
    if 0 in sizes[:2] or (is_csv and max(sizes) == 1) or captioned:
        return None
    line = text.count("\n", 0, opening.start(2)) + 1
    words = Words(text[opening.end() :], line + 1, faults)
    stock = [Block("missiles", np.array(float(size)), "lines", [line]) for size in sizes[2:]]
    if stock and holds_pairs(words, sizes[1]):
        faults.check_size(sizes[0], sizes[1], sizes[0] * sizes[2], line)
        return pair_blocks(words, sizes[0], sizes[1]) + stock
    is_header = len(sizes) > 1 and is_numbering(list(map(str, sizes)))
    is_even = bool((words.widths == len(sizes)).all())
    if title and (is_even or max(sizes) == 1 or not _fitting_layouts(words, sizes)):
        return None  # the title is a header
    if is_header and is_even and not (words.numbers[: len(sizes)] > 1).any():
        return None
    _check_line_a_target(words, sizes, line)
    if layouts := _fitting_layouts(words, sizes):
        faults.check_size(*layouts[0].shape, line=line)
        return _blocks(words, layouts, sizes, line) + stock
    # Row numbers or stocks may make the rows one wider than a first row of column numbers or values.
    wider = len(sizes) > 1 and (is_header or sizes[0] > 9) and (words.widths == len(sizes) + 1).all()
    if wider or (is_even and (len(sizes) > 1 or is_csv)):
        return None
    raise _misfit(words, sizes, line)


def _check_line_a_target(words: Words, sizes: list[int], line: int) -> None:
    """Refuse ``n`` lines that each start or end with a value, which have as many numbers as a benchmark."""
    size = sizes[0]
    if len(sizes) == 1 and size > 1 and len(words.widths) == size and (words.widths == size + 1).all():
        rows = words.numbers.reshape(size, size + 1)
        if any((rows[:, end] > 1).all() and (rows > 1).sum() == size for end in (0, -1)):
            cause = "each line has one number above 1, so that column holds values or missiles"
            raise words.faults.refusal(
                f"{cause}; put a header in place of the size, and label the column", line
            )


def _layouts(start: int, first: int, second: int) -> Iterator[_Layout]:
    """Yield the ways to lay out a matrix and up to two lists, the usual ones first."""
    pairs = [(first, second), (second, first)]
    for shape in pairs:
        for lists in [(second,), (first,), *pairs, ()]:
            for split in range(len(lists), -1, -1):
                yield _Layout(start, lists[:split], shape, lists[split:])


def _second_size(words: Words, sizes: list[int]) -> int:
    """Return the number that stands alone on the line after a lone size, or 0."""
    alone = len(sizes) == 1 and len(words) > 0 and words.widths[0] == 1 and words.words[0].isdecimal()
    return int(words.words[0][:9]) if alone else 0


def _fitting_layouts(words: Words, sizes: list[int]) -> list[_Layout]:
    """Return the layouts that use every number, keep to the lines, and have probabilities in the matrix."""
    layouts = list(_layouts(0, sizes[0], sizes[:2][-1]))
    if second := _second_size(words, sizes):
        layouts += _layouts(1, sizes[0], second)
    complete = [each for each in dict.fromkeys(layouts) if each.bounds[-1] == len(words)]
    complete = [each for each in complete if len(sizes) < 3 or len(each.lists) == 1]
    aligned = [each for each in complete if _keeps_to_lines(words, each)]
    if chances := [each for each in aligned if not (words.numbers[each.matrix] > 1).any()]:
        usual = chances[0].matrix
        return sorted(chances, key=lambda each: (each.matrix != usual, not _has_a_line_a_row(words, each)))
    # The usual layout with a bad number, or Sonuc's, in which lines may break anywhere.
    lists_first = [each for each in aligned if each.before and not each.after]
    return (lists_first or [each for each in complete if each == layouts[0] and len(sizes) == 1])[:1]


def _keeps_to_lines(words: Words, layout: _Layout) -> bool:
    """Return whether no line runs from one part into the next, or from one row into the next of several."""
    matrix = layout.matrix
    one_line = words.line(matrix.start) == words.line(matrix.stop - 1)
    rows = np.arange(matrix.start, matrix.stop, layout.shape[1])
    return words.start_lines(layout.bounds) and (one_line or words.start_lines(rows))


def _has_a_line_a_row(words: Words, layout: _Layout) -> bool:
    first, last = np.searchsorted(words.starts, [layout.matrix.start, layout.matrix.stop])
    return bool(last - first == layout.shape[0])


def _blocks(words: Words, layouts: list[_Layout], sizes: list[int], line: int) -> list[Block]:
    layout = layouts[0]
    is_benchmark = len(sizes) != 2 and layout.start == 0 and len(layout.lists) == 1
    starts = [start for start in layout.bounds[:-1] if start != layout.matrix.start]
    blocks = [words.block("", layout.matrix.start, layout.shape)]
    for start, length in zip(starts, layout.lists, strict=True):
        blocks.append(words.block("value" if is_benchmark else "", start, (length,)))
    if not is_benchmark:
        _check_other_layouts(words, [np.asarray(block.content) for block in blocks[1:]], layouts[1:])
    if not _has_a_line_a_row(words, layout) and min(layout.shape) > 1:
        # The line breaks do not show the rows, so take the first size for the number of shooters.
        blocks.append(Block("shooters", np.array(float(layout.shape[0])), "lines", [line]))
    return blocks


def _check_other_layouts(words: Words, lists: list[np.ndarray], others: list[_Layout]) -> None:
    """Refuse a text whose numbers suit another layout as well as the usual one."""
    lengths = tuple(map(len, lists))
    may_be_last = len(lists) == 1 and lists[0].max() <= 1 and any(each.after for each in others)
    if may_be_last and abs(words.numbers[-lengths[0] :].sum() - 1) < 1e-3 < abs(lists[0].sum() - 1):
        cause = "the last line adds up to 1, as weights do, but values are read before the matrix"
        advice = "move it up, or drop the sizes and label it 'value'"
        raise words.faults.refusal(f"{cause}; {advice}", words.line(len(words)))
    may_swap = len(set(lengths)) == 2 and any(each.lists == lengths[::-1] for each in others)
    if may_swap and (lists[0].max() >= min(10, lists[1].min()) or (lists[0] % 1).any()):
        cause = "it is unclear where the missiles end and the values start"
        raise words.faults.refusal(f"{cause}; put each list on one line", words.line(0))


def _misfit(words: Words, sizes: list[int], line: int) -> InputError:
    """Return the refusal of a text that has too few numbers for its sizes, or too many."""
    second = _second_size(words, sizes) if (words.widths[1:2] > 1).any() else 0
    shooters, targets, start = sizes[0], second or sizes[:2][-1], min(second, 1)
    if shooters != targets and words.widths[start : start + 2].tolist() in (
        [shooters, targets],
        [targets, shooters],
    ):
        start += shooters  # a line of stocks
    words.faults.check_size(shooters, targets, line=line)
    held, pairs, at = len(words) - start, shooters * targets, len(words)
    if held < targets:
        cause = f"the file is cut off after {held:,} of {targets:,} target values"
    elif held < targets + pairs:
        cause = f"the file is cut off after {held - targets:,} of {pairs:,} probabilities"
    elif held == targets + pairs:
        cause = f"the lines do not fit {shooters} shooters and {targets} targets"
    else:
        cause, at = (
            f"more numbers than {shooters} shooters and {targets} targets need",
            start + targets + pairs,
        )
    return words.faults.refusal(
        f"{cause}, by the sizes on line {line} (give --no-header if they are no sizes)", words.line(at)
    )
