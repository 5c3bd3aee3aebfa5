"""Read the two plain-text formats of the public benchmark sets."""

import io
import itertools
import re
from collections.abc import Iterator

import numpy as np

from allocation.formats.matrix import Matrix
from allocation.formats.rules import Findings, Quantity
from solvers.core.problem import Array

_OPENING = re.compile(r"\s*+[0-9]{1,9}(?:(?:[ \t]++[0-9]{1,9}){2})?[ \t]*+(?:\n|$)")

Words = Iterator[tuple[int, str]]


def is_benchmark(text: str) -> bool:
    """Return whether the first line is one whole number (Sonuc) or three (Andersen)."""
    return _OPENING.match(text) is not None


def parse_matrix(text: str, findings: Findings) -> Matrix:
    """Read a text that ``is_benchmark``. Neither format limits the shots at a target."""
    words = (
        (line, word[0]) for line, row in enumerate(io.StringIO(text), 1) for word in re.finditer(r"\S+", row)
    )
    opening = text.lstrip().partition("\n")[0].split()
    line, _ = list(itertools.islice(words, len(opening)))[-1]
    square = len(opening) == 1
    shooters, targets, stock = map(int, (opening[0], opening[0], "1") if square else opening)
    findings.check_size(shooters, targets, shooters * stock, line)
    value = _numbers("value", targets, words, findings)
    if square:
        probability = _numbers("probability", shooters * targets, words, findings).reshape(shooters, targets)
    else:
        probability = _pairs(shooters, targets, words, findings)
    if extra := next(words, None):
        findings.add(f"more numbers than {shooters} shooters and {targets} targets need", extra[0])
    return Matrix(probability, numbers={"value": value, "missiles": np.full(shooters, float(stock))})


def _take(count: int, what: str, words: Words, findings: Findings, width: int = 1) -> Words:
    """Yield ``count`` entries of ``width`` words, or refuse a file that ends first."""
    taken, line = 0, None
    for line, word in itertools.islice(words, count * width):
        taken += 1
        yield line, word
    if taken < count * width:
        raise findings.refusal(f"the file is cut off after {taken // width:,} of {count:,} {what}", line)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise ValueError(f"'{word[:40]}' is not a number") from None


def _numbers(quantity: Quantity, count: int, words: Words, findings: Findings) -> Array:
    taken = _take(count, "target values" if quantity == "value" else "probabilities", words, findings)
    return np.array([findings.number(quantity, _number, word, line) for line, word in taken])


def _pairs(shooters: int, targets: int, words: Words, findings: Findings) -> Array:
    probability = np.full((shooters, targets), -1.0)
    taken = _take(shooters * targets, "lines of 'weapon target probability'", words, findings, 3)
    for (line, shooter), (_, target), (end, chance) in zip(taken, taken, taken, strict=True):
        if end != line:
            raise findings.refusal("expected 'weapon target probability' on one line", line)
        if not (_is_index(shooter, shooters) and _is_index(target, targets)):
            findings.add(
                f"expected a weapon from 0 to {shooters - 1} and a target from 0 to {targets - 1}", line
            )
        elif probability[int(shooter), int(target)] != -1:
            findings.add(f"weapon {shooter} and target {target} are given twice", line)
        else:
            probability[int(shooter), int(target)] = findings.number("probability", _number, chance, line)
    return probability


def _is_index(word: str, size: int) -> bool:
    return word.isdecimal() and len(word) < 10 and int(word) < size
