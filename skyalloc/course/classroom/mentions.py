"""Find the students whom a folder's or a file's name mentions, by name or by id."""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

from skyalloc.course.classroom.class_record import Student
from skyalloc.course.file_names import name_words

_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ħ": "h"}
)
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_SHORTEST_LONE_ID = 4
_MOST_WORDS = 16

Who = frozenset[str]
"""The students whom something may mean, each as the name of their handout folder."""


def unaccented(text: str) -> str:
    """Return ``text`` in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(_PLAIN)
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def plain_words(text: str) -> list[str]:
    """Return the words of ``text`` in lower case and without accents."""
    return name_words(unaccented(text)).split()


class Mentions:
    """The ways in which course systems and students write each student of a class."""

    def __init__(self, students: Sequence[Student]) -> None:
        self._names: dict[str, set[str]] = defaultdict(set)
        self._ids: dict[str, set[str]] = defaultdict(set)
        self._one_word = {student.folder for student in students if len(plain_words(student.name)) == 1}
        for student in students:
            for spelling in set().union(*map(_spellings, (student.name, *student.former_names))):
                self._names[spelling].add(student.folder)
            for value in (student.id, *student.other_ids, *student.former_ids):
                for key in {_id_key(value), _id_key(value.partition("@")[0])} - {""}:
                    self._ids[key].add(student.folder)
        for student in students:
            # Folders' names are cut short, and a name need have no letters.
            words = plain_words(student.folder)
            if not self.named(student.folder) >= {student.folder}:
                self._names["".join(words)].add(student.folder)
        # A login such as 'lee' may be a part of someone's name. Only what one student has is an id.
        parts = {word for student in students for word in plain_words(student.name)}
        self._ids = {
            key: who for key, who in self._ids.items() if len(who) == 1 and not {key} & {*parts, *self._names}
        }

    def named(self, text: str, *, whole: bool = False) -> Who:
        """Return everyone whose name is in ``text``, in any order. Ann Lee's name does not mention Lee.

        With ``whole``, a name of one word must be all of the text, so that Bob Lee is not Lee either.
        """
        words = plain_words(text)
        letters = [index for index, word in enumerate(words) if not word.isdigit()]
        return frozenset(
            folder
            for (start, end), key in self._spans(words).items()
            for folder in self._names[key]
            if not (whole and folder in self._one_word) or all(start <= index < end for index in letters)
        )

    def spelt(self, text: str) -> Who:
        """Return everyone whose name is the whole of ``text``."""
        return frozenset(self._names.get("".join(plain_words(text)), ()))

    def identified(self, text: str, among: Who = frozenset()) -> Who:
        """Return everyone whose id is in ``text``. A short number counts only for those ``among``."""
        words = plain_words(text)
        return frozenset(
            folder
            for _, run in _runs(words)
            for folder in self._ids.get(run.lstrip("0"), ())
            if folder in among or len(run) >= _SHORTEST_LONE_ID or (words == [run] and not run.isdigit())
        )

    def meant(self, text: str) -> Who:
        """Return whom ``text`` may mean: those it names or gives the id of, or those of whom it does both."""
        named, identified = self.named(text), self.identified(text)
        return named & identified or named | identified

    def fit(self, text: str) -> int:
        """Return how many letters of ``text`` belong to students' names."""
        return sum(map(len, self._spans(plain_words(text)).values()))

    def _spans(self, words: list[str]) -> dict[tuple[int, int], str]:
        found = {span: run for span, run in _runs(words) if run in self._names}
        return {
            span: run
            for span, run in found.items()
            if not any(other != span and other[0] <= span[0] and span[1] <= other[1] for other in found)
        }


def _runs(words: list[str]) -> Iterable[tuple[tuple[int, int], str]]:
    """Yield each run of neighbouring words, joined, since systems drop the spaces in a name."""
    for start in range(len(words)):
        for end in range(start + 1, min(len(words), start + _MOST_WORDS) + 1):
            yield (start, end), "".join(words[start:end])


def _spellings(name: str) -> set[str]:
    """Return a name's words joined in each order, with accents removed, spelt out or lost with the letter."""
    name = unicodedata.normalize("NFC", name.casefold())
    forms = [name, name.translate(_SPELT_OUT)]
    if 2 * len("".join(plain_words(lost := name.encode("ascii", "ignore").decode()))) > len(
        name
    ) - name.count(" "):
        forms.append(lost)
    found = set()
    for words in map(plain_words, forms):
        orders: Iterable[Sequence[str]] = (
            itertools.permutations(words)
            if len(words) <= 4
            else (words[turn:] + words[:turn] for turn in range(len(words)))
        )
        found |= {"".join(order) for order in orders}
    for form in forms:
        given_first = [] if "," in form else form.split()
        if len(given_first) > 2:  # without the middle names
            first, last = ("".join(plain_words(given_first[end])) for end in (0, -1))
            found |= {first + last, last + first} if first and last else set()
    return found - {""}


def _id_key(value: str) -> str:
    return "".join(plain_words(value)).lstrip("0")
