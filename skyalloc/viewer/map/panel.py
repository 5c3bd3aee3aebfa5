"""The map in the window: its switches, its zoom buttons and what the pointer does on it."""

from collections.abc import Callable
from functools import partial

from pygame import Rect

from sim.threat.model import BUILT_IN
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.worker import Worker
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.map.drawing import draw_ranges, draw_scene
from skyalloc.viewer.map.key import draw_key
from skyalloc.viewer.map.sampling import Sampling
from skyalloc.viewer.map.scene import Layers, Scene
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.parts import paragraph
from skyalloc.viewer.ui.widgets import Action, Position, Ui
from skyalloc.viewer.ui.wording import short_name
from skyalloc.viewer.view import View
from userfiles.wording import counted

_SWITCHES = (
    ("labels", "Labels", "l", "Fighters' ids"),
    ("trails", "Trails", "t", "The last minute of flight"),
    ("rings", "Rings", "g", "Missile range. Point at a fighter to see its own, and its radar range"),
    ("plan", "Plan", "a", "Blue's planned shots, those held for later, and its reserves"),
    ("radar", "Radar", "c", "The ground that each side's radars cover"),
    ("field", "Threat field", "d", "Red's threat to a blue fighter at each place"),
)
_IN_PYTHON = ", in Python (slow)"
_PYTHON_TIP = (
    "\nnumba can compile a model that uses only numbers, math and NumPy, if each function that it calls "
    "has @numba.njit."
)
_ZOOM_STEP = 1.25
_SLOP = 4
"""A press that moves less far than this is a click."""


class MapPanel:
    """A drag pans unless the view takes it, and the wheel zooms about the pointer."""

    def __init__(self, camera: Camera, worker: Worker, dialogs: Dialogs) -> None:
        self._camera, self.layers = camera, Layers()
        self._sampling = Sampling(worker, dialogs, self.layers)
        self._pressed: Position = (0, 0)
        self._moved = False
        self._drag: Callable[[Position], object] | None = None

    def keys(self) -> dict[str, Action]:
        """Return the map's shortcuts."""
        camera = self._camera
        closer, farther = partial(camera.zoom_by, _ZOOM_STEP), partial(camera.zoom_by, 1 / _ZOOM_STEP)
        zooms: dict[str, Action] = {
            "+": closer,
            "-": farther,
            "f": partial(setattr, camera, "following", True),
        }
        return zooms | {key: partial(self._switch, name) for name, _, key, _ in _SWITCHES}

    def draw(self, ui: Ui, rect: Rect, view: View, notice: str) -> None:
        """Draw the view's scene with the controls over it, and a ``notice`` if there is one."""
        camera, layers = self._camera, self.layers
        if view.has_key:
            rect = draw_key(ui, rect)
        camera.rect = rect
        scene = view.scene()
        if (model := view.threat_model) is not None:
            scene.ask_field = partial(self._sampling.field, model, scene)
        words = self._threat_model_note(view.session, scene)
        if camera.following:
            camera.frame(view.subject(scene), sum(cover.height for cover in view.covers()) + 22 * bool(words))
        pointed = ui.area(
            "map",
            rect,
            press=partial(self._press, view),
            drag=self._move,
            release=partial(self._release, view),
            context=view.context,
            wheel=lambda notches: camera.zoom_by(_ZOOM_STEP**notches, ui.pointer),
        )
        card = self._notice_card(ui, rect, notice)

        def marks() -> None:
            if pointed and not scene.diagram and (row := view.fighter_at(scene, ui.pointer)) is not None:
                draw_ranges(ui, camera, scene, row)
                ui.controls["map"].tip = "\n".join(
                    [_described(scene, row), *view.about_fighter(scene.ids[row])]
                )
            elif pointed and layers.plan:
                ui.controls["map"].tip = view.about_place(scene, ui.pointer)
            view.draw_marks(ui, scene)

        width = min(ui.measure(words, theme.SMALL)[0] + 16, rect.width - 20) if words else 0
        below = max((cover.bottom + 4 for cover in view.covers()), default=rect.top + 40)
        note = Rect(rect.left + 10, below, width, 22)
        taken = [*self._declare_buttons(ui, rect, scene), *view.covers(), card, note]
        draw_scene(ui, camera, scene, layers, taken, marks)
        if words:
            ui.box(note, theme.CARD, radius=5)
            ui.area("threat_model.note", note, scene.frame.threat_model + _PYTHON_TIP * (_IN_PYTHON in words))
            ui.text(words, note.inflate(-14, 0), theme.GOLD, theme.SMALL)
        if notice:
            ui.box(card, theme.CONTROL, theme.FAINT, radius=8)
            paragraph(ui, Column(card.inflate(-26, -12)), notice, theme.TEXT)

    def _threat_model_note(self, session: Session, scene: Scene) -> str:
        name = scene.frame.threat_model
        if name == BUILT_IN:
            return ""
        manner = _IN_PYTHON if session.threats_in_python else "" if session.live else ", as recorded"
        return f"Threat model: {short_name(name)}{manner}"

    def _notice_card(self, ui: Ui, rect: Rect, notice: str) -> Rect:
        lines = ui.wrap(notice, max(rect.width - 240, 300))
        width = max((ui.measure(line)[0] + 30 for line in lines), default=0)
        height = 18 * len(lines) + 12 * bool(lines)
        margin = 30 if self.layers.field else 5  # the field's key runs along the bottom
        return Rect(rect.right - 8 - width, rect.bottom - margin - height, width, height)

    def _declare_buttons(self, ui: Ui, rect: Rect, scene: Scene) -> list[Rect]:
        taken, left, keys = [], rect.left + 10, self.keys()
        for name, text, key, tip in _SWITCHES:
            if scene.diagram and name not in ("labels", "plan"):
                continue
            taken.append(Rect(left, rect.top + 10, ui.measure(text, theme.SMALL)[0] + 14, 24))
            on = getattr(self.layers, name)
            ui.button(
                f"layer.{name}",
                taken[-1],
                text,
                keys[key],
                selected=on,
                tip=f"{tip} ({key.upper()})",
                kind="chip",
            )
            left = taken[-1].right + 4
        for offset, width, key, text, tip in (
            (108, 28, "-", "−", "Zoom out"),
            (76, 28, "+", "+", "Zoom in"),
            (44, 34, "f", "Fit", "Keep every fighter in view (F)"),
        ):
            taken.append(Rect(rect.right - offset, rect.top + 10, width, 24))
            on = key == "f" and self._camera.following
            ui.button(f"zoom.{key}", taken[-1], text, keys[key], selected=on, tip=tip, kind="chip")
        return taken

    def _switch(self, name: str) -> None:
        setattr(self.layers, name, not getattr(self.layers, name))

    def _press(self, view: View, pointer: Position) -> None:
        self._pressed, self._moved, self._drag = pointer, False, view.grab(pointer)

    def _move(self, pointer: Position) -> None:
        across, down = pointer[0] - self._pressed[0], pointer[1] - self._pressed[1]
        self._moved = self._moved or abs(across) + abs(down) > _SLOP
        if self._moved and self._drag is not None:
            self._drag(pointer)
        elif self._moved:
            self._camera.pan(across, down)
            self._pressed = pointer

    def _release(self, view: View, pointer: Position) -> None:
        if not self._moved and self._drag is None:
            view.click(pointer)


def _described(scene: Scene, row: int) -> str:
    _, fleet, index = scene.locate(row)
    return (
        f"{fleet.ids[index]}: {fleet.speed_mps[index]:.0f} m/s, heading {fleet.heading_deg[index]:.0f}°\n"
        f"{counted(int(fleet.missiles[index]), 'missile')}, range {fleet.missile_range_km[index]:g} km; "
        f"radar {fleet.radar_range_km[index]:g} km"
    )
