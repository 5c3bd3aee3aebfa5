"""Tell which Windows code page a file is in, from how its few non-ASCII words read in each.

Statistical detectors need paragraphs, and a scenario may hold one accented name. So each reading is
tested for the spelling habits of the page's own script, and no answer is given when several pass.
"""

import locale
import re
import unicodedata
from collections.abc import Callable

_SAMPLE_LINES = 200
_SAMPLE_WIDTH = 2000
_WORD = re.compile(r"[^\x00-\x40\x5b-\x60\x7b-\x7f]+")
_PUNCTUATION = "\xa0–—‘’‚“”„…•·«»€£¥©®™§°±×µ²½№、。「」『』・（）：，！？\u3000"
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüÿßœšžºª"
_CENTRAL = "áäâăąćčçďđéěëęíîĺľłńňóôöőŕřśšşťţúůüűýźžżß"
_TURKISH = "âçğıi̇îöşûü"


def likely_code_page(raw: bytes) -> str | None:
    """Return the code page in which ``raw`` reads as words, or None if that does not single one out."""
    passing = {page: words for page, words in _words(raw).items() if _PAGES[page](_letters(words))}
    # A tie goes to this computer's own page, and then to Western European, which is by far the commonest.
    for page in (locale.getencoding(), "cp1252"):
        if page in passing:
            return page
    return next(iter(passing)) if len({tuple(words) for words in passing.values()}) == 1 else None


def readings(raw: bytes) -> dict[str, str]:
    """Return the first non-ASCII word as each code page that can decode the file reads it."""
    return {page: words[0][:20] for page, words in _words(raw).items()}


def _words(raw: bytes) -> dict[str, list[str]]:
    lines = [line for line in raw.splitlines() if not line.isascii()][:_SAMPLE_LINES]
    found = {}
    for page in _PAGES:
        try:
            text = "\n".join(line.decode(page)[:_SAMPLE_WIDTH] for line in lines)
        except UnicodeDecodeError:
            continue
        words = [word for word in _WORD.findall(text) if not word.isascii()]
        if words and not any(unicodedata.category(letter) in ("Cc", "Co") for letter in "".join(words)):
            found[page] = words
    return found


def _letters(words: list[str]) -> list[str]:
    pieces = re.split(f"[ {_PUNCTUATION}]", " ".join(words))
    return [piece for piece in pieces if not piece.isascii()]


def _cased(word: str) -> bool:
    return word.isupper() or word[1:] == word[1:].lower()


def _latin(accented: str) -> Callable[[list[str]], bool]:
    def reads(words: list[str]) -> bool:
        marked = [letter for word in words for letter in word.lower() if not letter.isascii()]
        unbroken = any(re.search(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{3}$", word) for word in words)
        return set(marked) <= set(accented) and not unbroken

    return reads


def _alphabet(letters: str, vowels: str, misspelt: str) -> Callable[[list[str]], bool]:
    def reads(words: list[str]) -> bool:
        lower = [word.lower() for word in words]
        return (
            any(len(word) > 2 and re.search(f"[{vowels}]", word) for word in lower)
            and all(re.fullmatch(f"[{letters}]+", word) and not re.search(misspelt, word) for word in lower)
            and all(map(_cased, words))
        )

    return reads


def _greek(words: list[str]) -> bool:
    # Every Greek word of several syllables carries one accent, unless it is in capitals.
    long = [word for word in words if len(word) > 4 and not word.isupper()]
    accented = all(len(re.findall("[άέήίόύώ]", word.lower())) == 1 for word in long)
    return accented and _alphabet("ΐά-ώ", "αεηιουωάέήίόύώ", "ς.")(words)


def _ideographs(letters: str, core: str, last_lead: int) -> Callable[[list[str]], bool]:
    """Each East Asian page has a ``core`` set whose everyday characters end at the byte ``last_lead``."""

    def reads(words: list[str]) -> bool:
        text = re.sub("[A-Za-z]", "", "".join(words))
        codes = [letter.encode(core, "replace") for letter in text]
        everyday = all(len(code) == 2 and code[0] <= last_lead for code in codes)
        return everyday and re.fullmatch(f"[{letters}]{{2,}}", text) is not None

    return reads


_PAGES: dict[str, Callable[[list[str]], bool]] = {
    "cp1252": _latin(_WESTERN),
    "cp1250": _latin(_CENTRAL),
    "cp1254": _latin(_TURKISH),
    "cp1251": _alphabet("а-яёєіїґў", "аеёиоуыэюяєії", "^[ъыь]|[аеиоуыэюя][ъыь]|[бвгджзклмнпрстфхцчшщ]й"),
    "cp1253": _greek,
    "cp932": _ideographs("ぁ-ー一-鿿", "shift_jis", 0x98),
    "cp936": _ideographs("一-鿿", "gb2312", 0xD7),
    "cp949": _ideographs("가-힣", "euc_kr", 0xC8),
}
