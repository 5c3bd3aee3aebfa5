"""Measure and draw a line of text in any script, using the system's fonts for what the bundled one lacks."""

import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import pygame
import pygame.freetype
from pygame import Surface

Colour = tuple[int, int, int]

_SCRIPTS = {
    "ARABIC": "Arab", "BENGALI": "Beng", "DEVANAGARI": "Deva", "GUJARATI": "Gujr", "GURMUKHI": "Guru",
    "HEBREW": "Hebr", "KANNADA": "Knda", "KHMER": "Khmr", "LAO": "Laoo", "MALAYALAM": "Mlym",
    "MYANMAR": "Mymr", "ORIYA": "Orya", "SINHALA": "Sinh", "SYRIAC": "Syrc", "TAMIL": "Taml",
    "TELUGU": "Telu", "THAANA": "Thaa", "THAI": "Thai", "TIBETAN": "Tibt",
}  # fmt: skip
"""The ISO 15924 code of each script whose letters join or reorder, by the first word of their names."""

_WIDE_COVERAGE = ("nirmalaui", "leelawadeeui", "segoeui", "tahoma", "geezapro", "thonburi", "arialunicodems")
"""Fonts of Windows and macOS that are tried early, since their names do not say which scripts they have."""

_missing_blocks: set[int] = set()
"""The blocks of 128 code points in which a search of every font has failed. It is too slow to repeat."""


class _Face(NamedTuple):
    """A font file, and how a run of letters is shaped in it."""

    path: str
    script: str = ""
    right_to_left: bool = False


@cache
def bundled(bold: bool) -> str:
    """Return the path of the window's own font."""
    return str(
        Path(__file__).parents[3] / "assets" / "fonts" / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")
    )


def is_plain(text: str) -> bool:
    """Tell whether the bundled font draws all of ``text`` rightly, with no shaping."""
    return all(face == _Face(bundled(False)) for _, face in _runs(text, False))


def size(text: str, pixels: int, bold: bool) -> tuple[int, int]:
    """Return the width and height of a line. The height is the bundled font's, whatever the script."""
    width = sum(_font(face, pixels).size(run)[0] for run, face in _runs(text, bold))
    return width, _font(_Face(bundled(bold)), pixels).size("x")[1]


def render(text: str, pixels: int, bold: bool, colour: Colour) -> Surface:
    """Draw a line, with the middle of the image where the bundled font would have it."""
    own = _font(_Face(bundled(bold)), pixels)
    runs = [(run, _font(face, pixels)) for run, face in _runs(text, bold)]
    # SDL_ttf refuses text that has no width, such as a lone accent.
    parts = [(font.render(run, True, colour), font) for run, font in runs if font.size(run)[0]]
    if len(parts) == 1 and parts[0][1] is own:
        return parts[0][0]
    margin, left = pixels // 2, 0
    line = Surface((sum(image.width for image, _ in parts), own.get_height() + 2 * margin), pygame.SRCALPHA)
    for image, font in parts:
        line.blit(image, (left, margin + own.get_ascent() - font.get_ascent()))
        left += image.width
    return line


@lru_cache(maxsize=2048)
def _runs(text: str, bold: bool) -> tuple[tuple[str, _Face], ...]:
    """Split a line into runs of one face, in the order in which they are drawn from the left."""
    own = _Face(bundled(bold))
    if text.isascii():
        return ((text, own),)
    runs: list[tuple[str, _Face]] = []
    for index, letter in enumerate(text):
        face = _face(letter, bold)
        if runs:
            before, following = runs[-1][1], text[index:].lstrip()[:1]
            attached = unicodedata.category(letter) in ("Mn", "Mc", "Cf")
            if attached or (letter == " " and following and _face(following, bold) == before):
                face = before
            if face == before:
                runs[-1] = runs[-1][0] + letter, face
                continue
        runs.append((letter, face))
    # By the majority and not by the first letter, since an English sentence may begin with a fighter's name.
    leftward = sum(len(run) for run, face in runs if face.right_to_left)
    return tuple(_mirrored(runs) if 2 * leftward > len(text) else runs)


def _mirrored(runs: list[tuple[str, _Face]]) -> Iterator[tuple[str, _Face]]:
    """Order a right-to-left line. The spaces round a left-to-right run change sides with it."""
    for run, face in reversed(runs):
        before, words, after = run.partition(run.strip() or run)
        yield (run if face.right_to_left else after + words + before), face


@cache
def _face(letter: str, bold: bool) -> _Face:
    """Return the first font that has a letter, or the bundled one, which then draws a box."""
    if letter.isascii():
        return _Face(bundled(bold))
    word = unicodedata.name(letter, "?").split()[0]
    block = ord(letter) // 128
    paths = (bundled(bold),) if block in _missing_blocks else _candidates(word.lower(), bold)
    if (path := next((path for path in paths if _has(path, letter)), None)) is None:
        _missing_blocks.add(block)
    return _Face(
        path or bundled(bold), _SCRIPTS.get(word, ""), unicodedata.bidirectional(letter) in ("R", "AL")
    )


def _candidates(script: str, bold: bool) -> Iterator[str]:
    """Yield font files, the likeliest first. The system's are listed only if the shipped ones fail."""
    weight, shipped = "Bold" if bold else "Regular", files("pygame_gui.data")
    if script != "arabic":  # the bundled font has most of its letters, but not all their joined forms
        yield bundled(bold)
    yield str(shipped / f"NotoSansSC-{weight}.otf")
    yield str(shipped / f"NotoSansKR-{weight}.ttf")
    names = sorted(
        pygame.font.get_fonts(),
        key=lambda name: (script not in name, name not in _WIDE_COVERAGE, "sans" not in name, len(name)),
    )
    yield from filter(None, (pygame.font.match_font(name, bold) for name in names if "resort" not in name))


def _has(path: str, letter: str) -> bool:
    pygame.freetype.init()
    try:
        font = pygame.freetype.Font(path, 12)
        return font.scalable and font.get_metrics(letter)[0] is not None
    except (OSError, pygame.error):
        return False


@cache
def _font(face: _Face, pixels: int) -> pygame.Font:
    pygame.register_quit(_font.cache_clear)  # a font is of no use once pygame has quit
    font = pygame.Font(face.path, pixels)
    if face.script:
        font.set_script(face.script)
    if face.right_to_left:
        font.set_direction(pygame.DIRECTION_RTL)
    return font
