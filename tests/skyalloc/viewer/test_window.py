"""The rules that hold in every view: for keys, questions, dialogs and the window's size."""

import pygame
import pytest

from skyalloc.viewer.dialogs.basic import Message
from skyalloc.viewer.map.key import draw_key
from skyalloc.viewer.ui.painter import Painter


@pytest.fixture
def planner(user):
    user.click("tab.practice")
    user.click("B1")
    user.click("R2")
    return user


@pytest.mark.parametrize(("repeats", "late"), [(0, False), (0, True), (3, False), (3, True)])
def test_the_key_that_opens_a_dialog_does_not_type_in_it_but_the_next_press_does(planner, repeats, late):
    planner.strike("p", repeats, late=late)
    field = planner.controls["name"].element
    assert field.get_text().endswith(".plan.json")
    planner.strike("p", repeats, late=late)
    assert field.get_text() == "p" * (1 + repeats)


def test_text_that_comes_after_its_keys_release_is_dropped_and_later_text_is_not(planner, tmp_path):
    for kind in (pygame.KEYDOWN, pygame.KEYUP):
        planner.post(kind, key=pygame.K_p, mod=0, unicode="p")
    planner.post(pygame.TEXTINPUT, text="p")
    planner.type("計画")
    assert [path.name for path in tmp_path.iterdir()] == ["計画.json"]


def test_a_held_key_repeats_only_where_it_began(user):
    user.go_to(9)
    user.strike(",", 3)
    assert user.session.tick == 5
    user.strike(" ", 1)
    assert user.session.playing
    for _ in range(2):
        user.post(pygame.KEYDOWN, key=pygame.K_SLASH, mod=pygame.KMOD_LSHIFT, unicode="?")
    user.wait()
    assert user.dialog is not None, "the repeat closed the help that the press had opened"


def test_enter_never_replaces_a_file(planner, tmp_path):
    (path := tmp_path / "mine.json").write_text("an earlier answer", encoding="utf-8")
    planner.key("p")
    planner.type("mine")
    assert [key for key, each in planner.controls.items() if each.kind == "primary"] == ["dialog.Cancel"]
    planner.key("return")
    assert path.read_text(encoding="utf-8") == "an earlier answer"
    planner.key("return")
    planner.press("dialog.Replace")
    assert "B1" in path.read_text(encoding="utf-8")


def test_the_run_waits_behind_a_dialog_and_then_plays_on(user):
    user.key("space")
    user.dialogs.open(Message("Title", "Text"))
    user.wait(5, 0.1)
    assert user.session.position == 0
    user.key("escape")
    user.wait(5, 0.1)
    assert user.session.position > 0


def test_the_window_cannot_shrink_until_it_is_unreadable(user):
    user.resize((300, 200))
    assert user.window.surface.size == (800, 500) and user.window.ui.scale > 0.75


def test_the_key_under_the_map_fits_and_names_a_zone_plainly(user, monkeypatch):
    names, write = {}, Painter.text

    def spy(painter, text, *details):
        names[text] = write(painter, text, *details)

    monkeypatch.setattr(Painter, "text", spy)
    for width in (468, 780):
        draw_key(user.window.ui, pygame.Rect(0, 0, width, 301))
        assert "no-fly zone" in names and max(rect.right for rect in names.values()) <= width
