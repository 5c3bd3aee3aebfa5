"""Find the labels that do not fit the other names on their side of a matrix."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

_SIGN = re.compile(r"[_<>=≤≥%*:]")
_COUNTER = re.compile(r"(\D*?)(?:(\d+)\D{0,2}|\b([^\W\d_]))")
_LONG = 12
_WIDE_LETTER = 3  # a Chinese character says about as much as three letters


def odd_labels(names: Sequence[str]) -> set[int]:
    """Return the places of the few names that differ in a form which all the rest share.

    The forms are: being one of a series, the script, a capital first letter, having no sign such as ``_``,
    and, at either end of the list, being short.
    """
    odd: set[int] = set()
    for unusual in (
        _outside_a_series(names),
        [name[:1].islower() for name in names],
        [_SIGN.search(name) is not None for name in names],
        _in_another_script(names),
    ):
        places = [at for at, differs in enumerate(unusual) if differs]
        if len(places) <= min(3, len(names) // 3):
            odd.update(places)
    lengths = list(map(_length, names))
    for end in (0, len(names) - 1) if len(names) > 2 else ():
        if lengths[end] >= _LONG and lengths[end] > 2 * max(lengths[:end] + lengths[end + 1 :]):
            odd.add(end)
    return odd


def _outside_a_series(names: Sequence[str]) -> list[bool]:
    """Mark each name that has no number or letter, if most of the rest count up, as W1 or Battery B do."""
    counters = [_COUNTER.fullmatch(name[:100]) for name in names]
    series = defaultdict(list)
    for stem, number, letter in (found.groups() for found in counters if found):
        series[stem.casefold()].append(int(number) if number else ord(letter))
    in_series = sum(len(each) for each in series.values() if 0 < max(each) - min(each) < 2 * len(names))
    return [found is None and 2 * in_series > len(names) for found in counters]


def _in_another_script(names: Sequence[str]) -> list[bool]:
    firsts = [next(filter(str.isalpha, name), "a") for name in names]
    scripts = [unicodedata.name(letter, "").partition(" ")[0] for letter in firsts]
    usual = Counter(scripts).most_common(1)[0][0]
    return [script != usual for script in scripts]


def _length(name: str) -> int:
    return sum(_WIDE_LETTER if unicodedata.east_asian_width(letter) == "W" else 1 for letter in name)
