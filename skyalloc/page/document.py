"""Put a run's content, the style and the script into one HTML document."""

from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from skyalloc import map_style
from skyalloc.page.content import Run, page_content, to_json
from userfiles.atomic import write_text
from userfiles.errors import InputError

MOST_BYTES = 4_500_000
"""A page is thinned to this size. Only its events, or its first and last ticks, can take it further."""

_MARKUP_BYTES = 20_000
_COLOURS = ("MAP", "PANEL", "CONTROL", "BORDER", "TEXT", "MUTED", "BLUE", "RED", "GOLD")


def run_page(run: Run) -> str:
    """Return the page that plays a recording, or a run that the window holds.

    Raises:
        InputError: The scenario is in test mode.
    """
    if run.scenario.test_mode:
        raise InputError("this run is of an exercise in test mode, and its page would give an answer away")
    # A recording's own warning names its path, which does not belong on a page that is shared.
    warning = "The recording is cut off or damaged here." if getattr(run, "warning", None) else ""
    content = page_content(run, MOST_BYTES - _MARKUP_BYTES, warning)
    content["symbols"] = {side: map_style.svg_path(side, 8) for side in map_style.OUTLINES}
    folder = files("skyalloc.page")
    return Template((folder / "page.html").read_text(encoding="utf-8")).substitute(
        colours=" ".join(f"--{name.lower()}: rgb{getattr(map_style, name)};" for name in _COLOURS),
        content=to_json(content),
        script=(folder / "page.js").read_text(encoding="utf-8"),
    )


def write_page(run: Run, path: str | Path) -> None:
    """Write a run's page, whole or not at all."""
    write_text(path, run_page(run))


def framed_page(run: Run) -> str:
    """Return a sandboxed frame that holds a run's page, to go inside another document."""
    return (
        '<iframe title="A Skyalloc run" sandbox="allow-scripts" style="width:100%;height:640px;border:0" '
        f'srcdoc="{escape(run_page(run))}"></iframe>'
    )
