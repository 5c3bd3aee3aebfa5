"""No text overlaps other text or a button, and none is cut short, in any view at any size."""

from itertools import product

import pygame
import pytest

from sim.scenario.file import parse_scenario
from skyalloc.course.practice.lessons import lessons
from skyalloc.viewer.dialogs.plugins import ask_plugin
from skyalloc.viewer.view_list import VIEWS
from skyalloc.viewer.views.tradeoff import fronts

TABS = [view.id for view in VIEWS if view.key]


def faults(user, lines):
    ui = user.window.overlay if user.dialog else user.window.ui
    buttons = [
        (c.text, c.rect, c.element.font.size(c.text)[0] <= ui.pixels(c.rect).width)
        for c in ui.controls.values()
        if c.action
    ]
    items = lines + buttons
    rects = [rect.inflate(-2, -2) for _, rect, _ in items]
    found = [f"cut short: {text}" for text, rect, fits in items if not fits or not ui.rect.contains(rect)]
    for index, rect in enumerate(rects):
        found += [f"{items[index][0]} on {items[n][0]}" for n in rect.collidelistall(rects) if n > index]
    return found


@pytest.mark.parametrize("name", ["lesson-1-distance", "large-raid"])
def test_every_view_is_legible(launch, writing, name, monkeypatch):
    # A large front would take far longer than the rest, and any part of it fills the same places.
    monkeypatch.setattr(fronts, "_FRONT_SECONDS", 0.01)
    user = launch(name, "greedy")
    user.student.progress.note_help(user.session.scenario)  # so that a lesson's tabs open unasked
    user.go_to(8)
    screens = product(((1024, 640), (1920, 1080), (840, 900), (800, 600)), TABS)
    # Resizing is slow, and so is entering Trade-off, which therefore comes last and is entered once.
    for size, tab in sorted(screens, key=lambda screen: screen[1] == "tradeoff"):
        if user.window.screen.native.size != size:
            user.resize(size)
        user.click(f"tab.{tab}")
        lines = writing(user)
        assert len(lines) > 15 and user.view.id == tab
        assert faults(user, lines) == [], (tab, size)


@pytest.mark.parametrize("size", [(1024, 640), (800, 600)])
def test_forms_dialogs_and_the_summary_are_legible(launch, writing, size):
    user = launch(size=size)
    user.go_to(60)
    assert faults(user, writing(user)) == []
    for opener in ("header.?", "header.Aa", "header.Open", "header.Export", "allocator"):
        user.click(opener)
        assert faults(user, writing(user)) == [], opener
        user.key("escape")
    user.key("7")
    for opener in ("page.Blue", "B1", "tool.Route", "tool.Zone", "save"):
        user.click(opener)
        assert faults(user, writing(user)) == [], opener


@pytest.mark.parametrize("size", [(1024, 640), (840, 900), (800, 600)])
def test_a_students_screens_are_legible(launch, skirmish, writing, size, monkeypatch):
    monkeypatch.setattr("skyalloc.viewer.views.fly.view.SEEDS", 10)
    user = launch(skirmish.model_copy(update={"duration_s": 12.0}), size=size)
    for keys in ("6 h h h h h", "h h h v", "8", "return down return h right return"):
        for key in keys.split():
            user.key(key)
        assert faults(user, writing(user)) == [], keys
    user.go_to(12)
    user.until(lambda: user.view.debrief.result and user.view.debrief.result.done)
    assert faults(user, writing(user)) == []


@pytest.mark.parametrize("tab", TABS)
def test_whatever_a_views_buttons_bring_up_is_legible_in_a_small_window(launch, writing, tab):
    user, found = launch(size=(800, 600)), {}
    pressed = {key for key in user.controls if key.startswith(("tab.", "header."))} | {"play", "restart"}
    user.click(f"tab.{tab}")
    while key := next(
        (k for k, c in user.controls.items() if c.action and c.keys and k not in pressed), None
    ):
        pressed.add(key)
        user.click(key)
        found[key] = faults(user, writing(user))
        while user.dialog:
            user.dialog.close()
        if user.navigation.current != tab:
            user.navigation.show(tab)
        user.wait()
    assert found and {key: each for key, each in found.items() if each} == {}


@pytest.mark.parametrize("path", lessons().values(), ids=list(lessons()))
def test_every_lesson_is_legible_in_a_small_window(launch, writing, path):
    user = launch(path, size=(800, 600))
    assert faults(user, writing(user)) == []
    if user.navigation.current == "practice":
        user.post(pygame.KEYDOWN, key=pygame.K_DOWN, mod=0, unicode="")  # so that the table is written afresh
        assert faults(user, writing(user)) == []


@pytest.mark.parametrize("size", [(1024, 640), (800, 600)])
def test_the_dialogs_for_plans_and_plug_ins_are_legible(launch, writing, tmp_path, size):
    user, path = launch("lesson-1-distance", size=size), tmp_path / "mine.py"
    path.write_text('def most_valuable_first(problem):\n    """Aim at the best."""\n', encoding="utf-8")
    for key in ("down", "return", "p"):
        user.key(key)
    assert user.dialog and faults(user, writing(user)) == []
    ask_plugin(user.dialogs, tmp_path, "allocator", print)
    user.wait()
    assert faults(user, writing(user)) == []
    user.click("file.mine.py")
    assert faults(user, writing(user)) == []


def test_users_text_stays_text_in_any_script_and_at_any_length(launch, written, skirmish_file):
    ids = {"B1": "pygame-gui.OK", "B2": "<b>%{x}</b>", "R1": "戦闘機", "R2": "\u0301", "R3": "Ж" * 64}
    text = skirmish_file.read_text(encoding="utf-8").replace("Skirmish", f"'{'<i>long ' * 24}'")
    for old, new in ids.items():
        text = text.replace(old, f"'{new}'")
    user = launch(parse_scenario(text + f"lesson: '<a href=x>{'word' * 500}'"))
    assert set(list(ids.values())[:3]) <= written(user)
    for tab in TABS:
        user.click(f"tab.{tab}")
    user.click("tab.edit")
    for name in list(ids.values()):
        user.click(name)
        assert user.controls["field.id"].element.get_text() == name
