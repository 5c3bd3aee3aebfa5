"""Export from the window: ask for a file, then show progress while a worker writes it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from pygame import Rect, Surface

from sim.engine.frame import Frame
from skyalloc.viewer.dialogs.basic import Dialog, Dialogs, Menu, button_row
from skyalloc.viewer.dialogs.files import SaveDialog
from skyalloc.viewer.export.clip import ClipSettings, picture_of
from skyalloc.viewer.export.formats import RECORDING, export_steps
from skyalloc.viewer.export.offers import Offer
from skyalloc.viewer.jobs.worker import Computation, Worker
from skyalloc.viewer.map.scene import Layers
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.view import View
from userfiles.atomic import replacing
from userfiles.errors import InputError
from userfiles.overwrite import EXPORT_KINDS, FileKind, holds_other_kind
from userfiles.wording import clock

_BATCH = 16


class ExportDialog(SaveDialog):
    """Asks where to export, and refuses a file that is not of the ``kinds`` that each ending stands for."""

    def __init__(
        self,
        dialogs: Dialogs,
        path: Path,
        formats: Mapping[str, str],
        kinds: Mapping[str, FileKind],
        write: Callable[[Path], object],
    ) -> None:
        super().__init__(dialogs, "Export", path, formats, write)
        self._kinds = kinds

    def choose(self, path: Path) -> None:
        path = self._named(path)
        kind = self._kinds[path.suffix.lower()]
        with self._dialogs.reporting("Nothing was saved"):
            if holds_other_kind(path, kind):
                raise InputError(
                    f"{path.name} already exists. It is not {kind.name}, so choose another name."
                )
            super().choose(path)


@dataclass
class Exporting:
    """Asks what to export and where. ``worker`` writes clips, which show the map's ``layers``."""

    run: CurrentRun
    dialogs: Dialogs
    worker: Worker
    layers: Layers

    def ask_export(self, view: View, window: Surface, anchor: Rect) -> None:
        """Pause, and ask what to export. A view's own files are in a menu that drops from ``anchor``.

        ``window`` is the picture of the whole window.
        """
        self.run.session.pause()
        offers = {offer.name: offer for offer in view.offers()}
        if not offers:
            self._ask_run(window)
            return

        def pick(name: str) -> None:
            self._ask_offer(offers[name], view.caption) if name in offers else self._ask_run(window)

        options = {name: f"{offer.about} ({offer.ending[1:].upper()})" for name, offer in offers.items()}
        options["Window"] = "A picture of the window" + ", or the whole run" * (not self.run.session.still)
        self.dialogs.open(Menu(anchor, options, "", pick))

    def _ask_offer(self, offer: Offer, caption: str) -> None:
        def write(path: Path) -> None:
            offer.write(path)
            self.dialogs.notify(f"Saved {path.name}")

        name = f"{self.run.stem}-{caption}-{offer.name}".lower() + offer.ending
        formats, kinds = {offer.ending: offer.about}, {offer.ending: offer.kind}
        self.dialogs.open(ExportDialog(self.dialogs, self.run.folder / name, formats, kinds, write))

    def _ask_run(self, window: Surface) -> None:
        session = self.run.session
        run = f"the run up to {clock(session.timeline[len(session.timeline)].time_s)}"
        formats = {
            ".png": "A picture of the window as it is now",
            ".gif": f"A looping clip of {run}, at {session.speed}× real time",
            ".mp4": f"A video of {run}, at {session.speed}× real time. It needs ffmpeg",
            ".html": f"A web page that plays {run}, in any browser",
            ".csv": f"A table of the fighters, missiles and events of {run}",
            ".acmi": f"A flight-sim replay of {run}, for Tacview",
            RECORDING: f"A recording of {run}, to open here or with 'skyalloc replay'",
        }

        if session.still:
            formats = {".png": formats[".png"]}

        def write(path: Path) -> None:
            if path.suffix.lower() == ".png":
                with replacing(path) as scratch:
                    picture_of(window).save(scratch)
                self.dialogs.notify(f"Saved {path.name}")
            elif not len(session.timeline):
                raise InputError("The run has not started yet.")
            else:
                self.dialogs.open(ExportProgress(self.dialogs, self.worker, session, self.layers, path))

        self.dialogs.open(
            ExportDialog(self.dialogs, self.run.folder / f"{self.run.stem}.png", formats, EXPORT_KINDS, write)
        )


class ExportProgress(Dialog):
    """Feeds the frames to a worker of its own, and shows how far it has got. Closing it cancels."""

    def __init__(
        self, dialogs: Dialogs, worker: Worker, session: Session, layers: Layers, path: Path
    ) -> None:
        self._dialogs, self._worker, self._path, self._share = dialogs, worker, path, 0.0
        self._frames: Iterator[Frame] = iter(session.timeline)
        self._computation: Computation[float] = Computation(worker)
        size = (1280, 720) if path.suffix.lower() == ".mp4" else ClipSettings.size
        settings = ClipSettings(size, session.speed, layers=replace(layers))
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
        with self._dialogs.reporting(
            "Nothing was exported", "The run is still here, and no file has changed."
        ):
            going_on = self._advance()
        if not going_on:
            self.close()

    def accept(self) -> None:
        """Do nothing, since Enter should not cancel."""

    def close(self) -> None:
        super().close()
        self._worker.close()

    def _advance(self) -> bool:
        if (share := self._computation.collect()) is not None:
            self._share = share
            if share == 1:
                self._dialogs.notify(f"Saved {self._path.name}")
                return False
            self._computation.advance(list(islice(self._frames, _BATCH)))
        return True
