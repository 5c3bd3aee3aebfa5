"""Turn a person's name or a title into a file name that every system takes."""

import re
import unicodedata

_MAX_BYTES = 60
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]", re.IGNORECASE)


def safe_file_name(text: str) -> str:
    """Keep the letters and digits of any script, joined by hyphens: ``O'Neil, Zoë`` is ``O-Neil-Zoë``."""
    name = "-".join(_words(text)).encode()[:_MAX_BYTES].decode(errors="ignore").strip("-") or "unnamed"
    return f"{name}_" if _WINDOWS_DEVICE.fullmatch(name) else name


def name_words(text: str) -> str:
    """Return a name's words in lower case, between spaces: course systems change case and punctuation."""
    return f" {' '.join(_words(text.casefold()))} "


def _words(text: str) -> list[str]:
    letters = unicodedata.normalize("NFC", text)
    return "".join(letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in letters).split()
