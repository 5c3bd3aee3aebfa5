"""A user's hands and eyes: real pygame events go in, and state and pixels come out."""

import numpy as np
import pytest

from allocation.allocator import Allocator
from sim.scenario.file import load_scenario, parse_scenario, scenario_path
from skyalloc.viewer.display import present
from skyalloc.viewer.jobs.worker import Worker
from skyalloc.viewer.screen import Screen, video
from skyalloc.viewer.ui import fonts, theme
from skyalloc.viewer.ui.painter import Painter
from skyalloc.viewer.view_list import VIEWS
from skyalloc.viewer.window import Window

import pygame  # isort: skip (after the viewer, which silences its greeting)

SKIRMISH = """
name: Skirmish
duration_s: 60
blue:
  {heading_deg: 0, speed_mps: 350, missile_range_km: 70, radar_range_km: 120, missiles: 2, allocator: greedy,
   missile_speed_mps: 4000, fighters: [{id: B1, x_km: -20, y_km: 0}, {id: B2, x_km: 20, y_km: 0}]}
red:
  {heading_deg: 180, speed_mps: 300, missile_range_km: 47, radar_range_km: 80, missiles: 0,
   fighters: [{id: R1, x_km: -50, y_km: 66}, {id: R2, x_km: 10, y_km: 70}, {id: R3, x_km: 45, y_km: 68}]}
"""


class User:
    def __init__(self, size, make_worker, views):
        self.window = window = Window(Screen(size), make_worker, views)
        self.run, self.dialogs, self.jobs, self.camera = (
            window.run,
            window.dialogs,
            window.jobs,
            window.camera,
        )
        self.navigation, self.opening = window.navigation, window.opening
        self.optima, self.student = window.optima, window.student

    @property
    def session(self):
        return self.run.session

    @property
    def view(self):
        return self.window.view

    @property
    def dialog(self):
        return self.dialogs.top

    @property
    def controls(self):
        return (self.window.overlay if self.dialog else self.window.ui).controls

    def wait(self, frames=1, seconds=0.0):
        for _ in range(frames):
            present(self.window, seconds)

    def until(self, holds, seconds=0.1, most=600):
        for _ in range(most):
            if holds():
                return
            self.wait(1, seconds)
        raise AssertionError("the window never got there")

    def post(self, kind, **details):
        pygame.event.post(pygame.Event(kind, details))

    def key(self, name):
        *modifiers, name = name.split(" ")
        mod = sum({"ctrl": pygame.KMOD_LCTRL, "shift": pygame.KMOD_LSHIFT}[each] for each in modifiers)
        for kind in (pygame.KEYDOWN, pygame.KEYUP):
            self.post(kind, key=pygame.key.key_code(name), mod=mod, unicode="")
        self.wait()

    def strike(self, letter, repeats=0, *, late=False):
        """Press a letter as SDL reports it: a key and then its text, which may come a frame ``late``."""
        for _ in range(1 + repeats):
            self.post(pygame.KEYDOWN, key=ord(letter), mod=0, unicode=letter)
            self.wait(late)
            self.post(pygame.TEXTINPUT, text=letter)
        self.post(pygame.KEYUP, key=ord(letter), mod=0, unicode=letter)
        self.wait()

    def type(self, text):
        self.post(pygame.TEXTINPUT, text=text)
        self.key("return")

    def fill(self, field, text):
        self.click(field)
        self.type(text)

    def place(self, target):
        """Return the pixel of a control's key, a fighter's id or a position in points."""
        if isinstance(target, str) and target in self.controls:
            target = self.controls[target].rect.center
        elif isinstance(target, str):
            scene = self.view.scene()
            target = self.camera.to_screen(scene.position_km[scene.index[target]])
        return tuple(round(float(each) * self.window.ui.scale) for each in target)

    def ground(self, x_km, y_km):
        return tuple(self.camera.to_screen((x_km, y_km)))

    def along(self, control, share):
        rect = self.controls[control].rect
        return rect.left + share * (rect.width - 1), rect.centery

    def point(self, target):
        self.post(pygame.MOUSEMOTION, pos=self.place(target), rel=(0, 0), buttons=(0, 0, 0))
        self.wait()

    def click(self, target, button=pygame.BUTTON_LEFT):
        for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
            self.post(kind, pos=self.place(target), button=button)
        self.wait()

    def choose(self, menu, option):
        if menu not in self.controls:  # Watch keeps most of its menus a click away
            self.click("watch.figures")
        self.click(menu)
        self.click(f"option.{option}")

    def drag(self, start, *stops, release=True):
        self.post(pygame.MOUSEBUTTONDOWN, pos=self.place(start), button=1)
        for stop in stops:
            self.point(stop)
        if release:
            self.post(pygame.MOUSEBUTTONUP, pos=self.place(stops[-1]), button=1)
            self.wait()

    def drop(self, path):
        self.post(pygame.DROPFILE, file=str(path))
        self.wait()

    def resize(self, size):
        self.window.screen.native.size = size
        self.wait()

    def tab_to(self, control):
        layer = self.window.overlay if self.dialog else self.window.ui
        for _ in self.controls:
            if layer.focused == control:
                return
            layer.handle(pygame.Event(pygame.KEYDOWN, key=pygame.K_TAB, mod=0, unicode=""))
        raise AssertionError(f"Tab never reaches {control}")

    def press(self, control):
        """Work a control by keyboard alone."""
        self.tab_to(control)
        self.wait()
        self.key("return")

    def go_to(self, tick):
        self.session.seek(tick)
        self.until(lambda: not self.session.waiting, 0.0)

    def pixels(self, rect=None):
        surface = self.window.surface
        return pygame.surfarray.array3d(surface.subsurface(self.window.ui.pixels(rect)) if rect else surface)

    def sees(self, colour, near=None, reach=12):
        """Count the pixels of a colour within reach of a target, or in a rectangle, or anywhere."""
        if near is None or isinstance(near, pygame.Rect):
            patch = self.pixels(near)
        else:
            area = pygame.Rect(self.place(near), (0, 0)).inflate(2 * reach, 2 * reach)
            patch = pygame.surfarray.array3d(self.window.surface.subsurface(area))
        return int((np.abs(patch.astype(np.int16) - colour).max(axis=2) <= 12).sum())


@pytest.fixture
def skirmish():
    return parse_scenario(SKIRMISH)


@pytest.fixture
def skirmish_file(tmp_path):
    path = tmp_path / "skirmish.yaml"
    path.write_text(SKIRMISH, encoding="utf-8")
    return path


@pytest.fixture
def launch(skirmish, tmp_path, monkeypatch):
    """Open a window, paused at the start. Its workers run in this process unless others are given."""
    users = []
    monkeypatch.chdir(tmp_path)

    def open_window(
        source=None, allocator=None, *, seed=0, size=(1024, 640), workers=Worker, views=VIEWS, **policies
    ):
        users.append(user := User(size, workers, views))
        path = scenario_path(source) if source is not None and not hasattr(source, "blue") else None
        scenario = load_scenario(path) if path else source or skirmish
        user.opening.load(
            scenario,
            path,
            Allocator(allocator) if isinstance(allocator, str) else allocator,
            seed,
            **policies,
        )
        user.session.playing = False
        user.wait(3)
        return user

    with video("dummy"):
        yield open_window
        for user in users:
            user.window.close()


@pytest.fixture
def user(launch):
    return launch()


@pytest.fixture
def writing(monkeypatch):
    """Draw one more frame, and return each (text, space taken, whether it fitted) of the top layer."""
    lines, write = [], Painter.text

    def spy(painter, text, rect, colour=theme.TEXT, style=theme.BODY, align="left"):
        used = write(painter, text, rect, colour, style, align)
        clip = painter.surface.get_clip().inflate(4, 4)
        room = painter.pixels(rect).width
        whole = fonts.size(text, painter.type_size(text, room, style), style.bold)[0] <= room
        fits = whole and clip.contains(painter.pixels(used))
        lines.append((painter, text, used, fits))
        return used

    def look(user):
        lines.clear()
        with monkeypatch.context() as patch:
            patch.setattr(Painter, "text", spy)
            user.wait()
        top = user.window.overlay if user.dialog else user.window.ui
        return [line[1:] for line in lines if line[0] is top and line[1].strip()]

    return look


@pytest.fixture
def written(writing):
    return lambda user: {text for text, _, _ in writing(user)}


@pytest.fixture
def prose(writing):
    return lambda user: " ".join(text for text, _, _ in writing(user))
