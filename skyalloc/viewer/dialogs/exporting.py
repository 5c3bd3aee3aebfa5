"""Export from the window: ask for a file, then show progress while a worker writes it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from pygame import Rect, Surface

from sim.engine.frame import Frame
from skyalloc.viewer.dialogs.basic import Dialog, button_row
from skyalloc.viewer.dialogs.files import SaveDialog
from skyalloc.viewer.export.clip import ClipSettings, picture_of
from skyalloc.viewer.export.formats import RECORDING, export_steps
from skyalloc.viewer.playback.worker import Computation
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import clock
from userfiles.atomic import replacing
from userfiles.errors import InputError
from userfiles.overwrite import EXPORT_KINDS, holds_other_kind

_BATCH = 16


def ask_export(state: WindowState, window: Surface) -> None:
    """Pause, and ask what to export. ``window`` is the picture that a PNG saves."""
    session = state.session
    session.pause()
    run = f"the run up to {clock(session.timeline[len(session.timeline)].time_s)}"
    formats = {
        ".png": "A picture of the window as it is now",
        ".gif": f"A looping clip of {run}, at {session.speed}× real time",
        ".mp4": f"A video of {run}, at {session.speed}× real time. It needs ffmpeg",
        ".csv": f"A table of the fighters, missiles and events of {run}",
        ".acmi": f"A flight-sim replay of {run}, for Tacview",
        RECORDING: f"A recording of {run}, to open here or with 'skyalloc replay'",
    }

    if session.still:
        formats = {".png": formats[".png"]}

    def loss(path: Path) -> str:
        kind = EXPORT_KINDS[path.suffix.lower()]
        return f"It is not {kind.name}." if holds_other_kind(path, kind) else ""

    def write(path: Path) -> None:
        if path.suffix.lower() == ".png":
            with replacing(path) as scratch:
                picture_of(window).save(scratch)
            state.notify(f"Saved {path.name}")
        elif not len(session.timeline):
            raise InputError("The run has not started yet.")
        else:
            state.dialogs.open(ExportProgress(state, path))

    state.dialogs.open(
        SaveDialog(state.dialogs, "Export", state.folder / f"{state.stem}.png", formats, write, loss)
    )


class ExportProgress(Dialog):
    """Feeds the frames to a worker of its own, and shows how far it has got. Closing it cancels."""

    def __init__(self, state: WindowState, path: Path) -> None:
        session = state.session
        self._state, self._path, self._share = state, path, 0.0
        self._frames: Iterator[Frame] = iter(session.timeline)
        self._computation: Computation[float] = Computation(state.exporter)
        size = (1280, 720) if path.suffix.lower() == ".mp4" else ClipSettings.size
        settings = ClipSettings(size, session.speed, layers=replace(state.layers))
        self._computation.start(
            export_steps, session.scenario, len(session.timeline), path, settings, session.seed
        )

    def draw(self, ui: Ui) -> None:
        column = self.card(ui, f"Writing {self._path.name}", 460, 156)
        bar = column.take(8)
        ui.box(bar, theme.CONTROL, radius=4)
        ui.box(Rect(bar.topleft, (round(bar.width * self._share), bar.height)), theme.BLUE, radius=4)
        button_row(ui, column.take_last(32), {"Cancel": self.close})
        going_on = False
        with self._state.dialogs.reporting(
            "Nothing was exported", "The run is still here, and no file has changed."
        ):
            going_on = self._advance()
        if not going_on:
            self.close()

    def accept(self) -> None:
        """Do nothing, since Enter should not cancel."""

    def close(self) -> None:
        super().close()
        self._state.exporter.close()

    def _advance(self) -> bool:
        if (share := self._computation.collect()) is not None:
            self._share = share
            if share == 1:
                self._state.notify(f"Saved {self._path.name}")
                return False
            self._computation.advance(list(islice(self._frames, _BATCH)))
        return True
