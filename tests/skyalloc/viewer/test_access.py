"""The window by keyboard, at half a screen's width, on a dense screen and in other scripts."""

import shutil

import numpy as np
import pygame
import pytest

from skyalloc.viewer.screen import Screen
from skyalloc.viewer.ui import fonts, theme
from skyalloc.viewer.ui.painter import Painter


def test_the_open_dialog_works_by_keyboard_alone(user, skirmish_file, tmp_path):
    (tmp_path / "week 3").mkdir()
    shutil.copy(skirmish_file, tmp_path / "week 3" / "inner.yaml")
    user.key("ctrl o")
    for key in ("down", "down", "return"):
        user.key(key)
    assert user.run.draft.path.name == "lesson-1-distance.yaml"
    for key in ("ctrl o", "right", "down", "return", "backspace", "down", "return", "end", "return"):
        user.key(key)
    assert user.run.draft.path == tmp_path / "week 3" / "inner.yaml"
    user.key("ctrl o")
    user.type("../skirmish.yaml")
    assert user.run.draft.path.resolve() == skirmish_file


def test_tab_reaches_buttons_menus_and_sliders_and_shows_where_it_is(user):
    user.press("allocator")
    user.key("down")
    user.key("return")
    assert user.session.allocator.label == "exact"
    assert user.sees(theme.GOLD, user.controls["allocator"].rect.inflate(6, 6)) > 100
    user.press("tab.explain")
    user.tab_to("w1")
    user.wait()
    user.key("left")
    assert (user.session.threat.w1, user.session.tick) == (0.75, 0)


def test_at_half_a_screens_width_the_digits_are_larger_than_body_text_at_full_size(launch, monkeypatch):
    user, sizes, write = launch("paper-5v16", "greedy", size=(960, 1080)), {}, Painter.text

    def spy(painter, text, rect, colour=theme.TEXT, style=theme.BODY, align="left"):
        sizes[text] = style.size * painter.scale
        return write(painter, text, rect, colour, style, align)

    monkeypatch.setattr(Painter, "text", spy)
    user.key("6")
    chances = {f"{value:.2f}" for value in user.view.matrix.values.flat} - {"1.00"}
    assert chances <= set(sizes) and np.median([sizes[each] for each in chances]) > theme.BODY.size


def test_a_dense_screen_is_drawn_in_its_real_pixels_and_clicks_still_land(launch, monkeypatch):
    """SDL gives a Retina window twice its size in pixels, and reports the mouse at half."""
    plain = launch().sees(theme.BLUE, "B1")
    dense = pygame.Surface((2048, 1280))
    monkeypatch.setattr(Screen, "surface", property(lambda screen: screen.native.get_surface() and dense))
    user = launch()
    assert (user.window.ui.scale, user.window.ui.rect.size) == (2, (1024, 640))
    assert user.sees(theme.BLUE, "B1", reach=24) == pytest.approx(4 * plain, rel=0.3)
    user.click(tuple(np.divide(user.controls["tab.practice"].rect.center, 2)))
    user.click(tuple(np.divide(user.place("B2"), 4)))
    assert (user.navigation.current, user.view.shooter) == ("practice", "B2")


def ink(text):
    return pygame.surfarray.array_alpha(fonts.render(text, 24, False, theme.TEXT))


@pytest.mark.parametrize(
    ("one", "other"), [("कमल", "नगर"), ("กขค", "งจฉ"), ("دار", "ورد"), ("戦闘機", "飛行隊")]
)
def test_letters_of_other_scripts_are_not_boxes(launch, one, other):
    if not any(fonts._has(path, one[0]) for path in fonts._candidates("", False)):
        pytest.skip("this machine has no font for the script")
    assert not np.array_equal(ink(one), ink(other))


def test_arabic_is_joined_and_runs_from_the_right(launch):
    assert fonts.size("سسس", 24, False)[0] < 0.9 * 3 * fonts.size("س", 24, False)[0]
    assert [run for run, _ in fonts._runs("نسر B1 صقر", False)] == ["صقر", " B1 ", "نسر"]
    assert fonts._runs("نسر misses R1", False)[0][0] == "نسر"
    columns = ink("اب").sum(axis=1)
    assert columns.argmax() > len(columns) / 2, "the tall alef comes first, so it stands at the right"


def test_keys_that_come_within_one_frame_reach_what_the_earlier_ones_opened(user):
    for name in (
        "8",
        "return",
        "down",
        "return",
        "ctrl o",
        "left",
        "down",
        "down",
        "return",
        "down",
        "return",
    ):
        *ctrl, key = name.split()
        user.post(pygame.KEYDOWN, key=pygame.key.key_code(key), mod=pygame.KMOD_LCTRL * len(ctrl), unicode="")
    user.wait()
    assert user.run.draft.path.name == "lesson-1-distance.yaml" and len(user.view.attempt.pairs) == 1
