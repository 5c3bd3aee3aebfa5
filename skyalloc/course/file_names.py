"""Turn a person's name or a title into a file name that every system takes."""

import os
import re
import unicodedata
from contextlib import suppress

_MAX_BYTES = 60
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]", re.IGNORECASE)


def safe_file_name(text: str) -> str:
    """Keep the letters and digits of any script, joined by hyphens: ``O'Neil, Zoë`` is ``O-Neil-Zoë``."""
    name = "-".join(_words(text)).encode()[:_MAX_BYTES].decode(errors="ignore").strip("-") or "unnamed"
    return f"{name}_" if _WINDOWS_DEVICE.fullmatch(name) else name


def name_words(text: str) -> str:
    """Return a name's words in lower case, between spaces: course systems change case and punctuation."""
    return f" {' '.join(_words(text.casefold()))} "


def bare_words(text: str) -> list[str]:
    """Return a name's words in lower case, without the accents of Latin, Greek and Cyrillic."""
    letters = unicodedata.normalize("NFKD", " ".join(_words(text)).casefold())
    return re.sub("[\u0300-\u036f]", "", letters).split()


def could_be_confused(one: str, other: str) -> bool:
    """Tell whether two results of ``name_words`` are equal, or would be with a suffix such as ``-2``."""
    short, long = sorted((one, other), key=len)
    return long.startswith(short) and all(word.isdecimal() for word in long[len(short) :].split())


def on_disk(name: str) -> str:
    """Return the name to give the system for a file. Where the locale lacks its letters, they go as UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode())
    return name


def _words(text: str) -> list[str]:
    with suppress(UnicodeError):  # an ASCII locale gives file names and arguments as escaped bytes
        text = text.encode(errors="surrogateescape").decode()
    letters = unicodedata.normalize("NFC", text)
    return "".join(letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in letters).split()
