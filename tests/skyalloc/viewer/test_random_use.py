"""A seeded user who presses, clicks and opens things at random, and the promises that must hold meanwhile.

For a long run, set SKYALLOC_RANDOM_USE to ACTIONS:FIRST_SEED:SEEDS, such as 2000:100:8.
"""

import os
import random
import re
import shutil
from dataclasses import astuple

import pygame
import pytest

from sim.engine.engagement import Engagement
from sim.recording import Recorder
from sim.scenario.file import bundled_scenarios, save_scenario
from sim.scenario.model import Exercise
from skyalloc.course.practice.lessons import lessons
from skyalloc.viewer.dialogs.basic import Message
from skyalloc.viewer.dialogs.files import FileDialog
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.shortcuts import KeyPress
from skyalloc.viewer.ui.painter import Painter
from skyalloc.viewer.views.tradeoff import fronts

ACTIONS, FIRST_SEED, SEEDS = map(int, os.environ.get("SKYALLOC_RANDOM_USE", "70:0:2").split(":"))
LETTERS = "abcdefghijklmnopqrstuvwxyz0123456789 ,.[]-="  # no slash, so a typed name stays in its folder
KEYS = ["return"] * 6 + ["escape", "tab", "shift tab", "up", "down", "left", "right"] * 2
KEYS += ["home", "end", "backspace", "delete", "pageup", "pagedown", "f1", "shift left", "shift right"]
KEYS += ["ctrl shift s", *(f"ctrl {key}" for key in "oesqzy=-0")]
SIZES = [(1024, 640), (1366, 768), (840, 900), (800, 500), (300, 200)]
SOLUTION = "Xyzzy"
ANSWER = re.compile(rf"{SOLUTION}|^(Proven optimum|Lower bound|Best forecast|Gap|Mark|Hint|Show optimum)$")


class RandomUser:
    """Each ``do`` is one action, followed by the checks."""

    def __init__(self, user, folder, seed, written):
        self.user, self.folder, self.written = user, folder, written
        self.random = random.Random(seed)
        self.log = []
        self.may_replace = set()
        self.files = self.stamps()
        self.sources = [*sorted(self.files), *sorted(folder.glob("Ada-*")) * 2]

    def act(self):
        pick, user = self.random.choice, self.user
        size = user.window.ui.rect.size
        place, other = ((self.random.randrange(size[0]), self.random.randrange(size[1])) for _ in range(2))
        control = pick(list(user.controls) or [place])
        fighter = pick(user.view.scene().ids)
        shortcut = pick([key for key in user.view.keys() if key in LETTERS] or [" "])  # noqa: SIM118
        choices = [
            (22, "letter", pick([pick(LETTERS), shortcut]), pick([0, 0, 3]), pick([False, True])),
            (10 * bool(user.dialog), "key", "escape"),
            (22, "key", pick(KEYS)),
            (28, "click", control),
            (5, "click", place, pick([1, 1, 3])),
            (7, "click", fighter, pick([1, 1, 1, 3])),
            (5, "aim", pick(user.view.scene().ids), fighter),
            (4, "drag", pick([fighter, control, place]), other),
            (2, "wheel", place, pick([-3, 3])),
            (6, "letter", pick(user.navigation.tabs).key, 0, False),
            (3, "drop", pick([*self.sources, pick(list(lessons().values())), bundled_scenarios()["tiny"]])),
            (1, "resize", pick(SIZES)),
            (3, "rewind", pick([0, 1, self.random.random()])),
            (4, "wait", 3, 1.0),
        ]
        self.do(*self.random.choices(choices, [each[0] for each in choices])[0][1:])

    def do(self, name, *details):
        self.log.append((self.user.view.id, type(self.user.dialog).__name__, name, *details))
        self.note_consent(name, *details)
        try:
            (getattr(self, name, None) or getattr(self.user, name))(*details)
            self.user.window.closed = False
            self.check_files()
            self.check_secrecy()
        except Exception:
            print(f"Action {len(self.log)} failed. The last ones:", *self.log[-25:], sep="\n")
            raise

    def letter(self, letter, repeats, late):
        effects, fields = self.effects(), self.fields()
        self.user.strike(letter, repeats, late=late)
        acted, typed = self.effects() != effects, bool(self.fields() - fields)
        assert not (acted and typed), "a key both acted and typed"

    def aim(self, shooter, target):
        if not self.user.dialog:
            self.user.click(shooter)
        if not self.user.dialog and target in self.user.view.scene().index:
            self.user.click(target)

    def wheel(self, place, notches):
        self.user.point(place)
        self.user.post(pygame.MOUSEWHEEL, x=0, y=notches)
        self.user.wait()

    def rewind(self, share):
        if "timeline" in self.user.controls:
            self.user.click(self.user.along("timeline", share))

    def effects(self):
        user = self.user
        return id(user.dialog), user.view, astuple(user.window.map.layers), user.session.speed

    def fields(self):
        """Return the text fields that hold something that was typed."""
        fields = ((key, c.element.get_text(), c.text) for key, c in self.user.controls.items() if c.commit)
        return {(key, text) for key, text, given in fields if text != given}

    def note_consent(self, name, target=None, *_):
        """Only choosing a question's own button for it, or Save for the open scenario, may replace a file."""
        user, dialog = self.user, self.user.dialog
        layer = user.window.overlay if dialog else user.window.ui
        pressed = {layer.focused or "default"} if (name, target) == ("key", "return") else {target}
        if name in ("click", "drag"):
            point = [each / layer.scale for each in user.place(target)]
            pressed = {key for key, control in user.controls.items() if control.rect.collidepoint(point)}
        if pressed & {"dialog.Replace", "dialog.Save anyway"}:
            self.may_replace |= {path for path in self.files if path.name in dialog.text}
        asked = getattr(dialog, "title", "") == "Save your changes?" and pressed & {"default", "dialog.Save"}
        own = user.run.draft.own_file
        self.saved = own.absolute() if own and (asked or pressed & {"ctrl s", "save"}) else None

    def stamps(self):
        found = ((path, path.stat()) for path in self.folder.glob("*") if not path.name.startswith("."))
        return {path: (stat.st_ino, stat.st_mtime_ns) for path, stat in found}

    def check_files(self):
        before, self.files = self.files, self.stamps()
        changed = {path for path in before if self.files.get(path) != before[path]}
        assert changed <= self.may_replace | {self.saved}, "a file was replaced unasked"
        if not self.user.dialog:  # an export writes its file some frames after the question
            self.may_replace = set()

    def check_secrecy(self):
        user = self.user
        if user.session.scenario.test_mode:
            shown = [text for text in self.written if ANSWER.search(text)]
            drawn = {pair for links in user.view.scene().links for pair in links.shots}
            own = set(user.student.progress.plan(user.session.scenario))
            # Explain draws one line, for the pair that it explains.
            assert not shown and len(drawn - own) <= 1, "a test showed its answer"
            assert user.session.tick == 0, "a test showed its answer"


@pytest.fixture
def random_user(launch, skirmish, skirmish_file, tmp_path, monkeypatch):
    """Return a maker of users, in a folder that has a file of each kind and that they cannot leave."""
    for number in (1, 2):
        exercise = Exercise(id=f"{number:016x}", student="Ada")
        update = {"test_mode": True, "exercise": exercise, "solution": SOLUTION}
        save_scenario(skirmish.model_copy(update=update), tmp_path / f"Ada-{number}.yaml")
    with Recorder(tmp_path / "run.skyrec", skirmish, 0) as recorder:
        list(recorder.tee(Engagement(skirmish)))
    (tmp_path / "matrix.csv").write_text("shooter,X,Y,missiles\nA,0.5,0.2,2\nB,0.3,0.7,1\n", encoding="utf-8")
    shutil.copy(bundled_scenarios()["default"], tmp_path / "commented.yaml")

    written, enter, write, begin = [], FileDialog.enter, Painter.text, CurrentRun.update

    def spy(painter, text, *details, **named):
        written.append(text)
        return write(painter, text, *details, **named)

    monkeypatch.setattr(Painter, "text", spy)
    monkeypatch.setattr(CurrentRun, "update", lambda run, seconds: (written.clear(), begin(run, seconds)))
    monkeypatch.setattr(FileDialog, "enter", lambda dialog, _: enter(dialog, tmp_path))
    monkeypatch.setattr(fronts, "_FRONT_SECONDS", 0.01)
    return lambda seed, name: RandomUser(launch(tmp_path / name), tmp_path, seed, written)


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_random_use_raises_nothing_loses_nothing_and_gives_no_answer_away(random_user, seed):
    someone = random_user(seed, "Ada-1.yaml" if seed % 2 else "skirmish.yaml")
    for _ in range(ACTIONS):
        someone.act()


def risky_choice_first(message):
    return {text: message._choosing(action) for text, action in message.choices.items()}


@pytest.mark.parametrize(
    ("owner", "name", "fault", "complaint"),
    [
        (KeyPress, "admits", lambda *_: True, "both acted and typed"),
        (Message, "_buttons", risky_choice_first, "replaced unasked"),
        (CurrentRun, "testing", False, "showed its answer"),
        (FileDialog, "accept", lambda _: 1 / 0, "division by zero"),
    ],
)
def test_each_check_catches_a_fault_that_is_put_in(random_user, monkeypatch, owner, name, fault, complaint):
    someone = random_user(0, "Ada-1.yaml")
    for fighter in ("B1", "R3", "B1", "R2", "B2", "R1", "B2", "R2"):
        someone.do("click", fighter)
    monkeypatch.setattr(owner, name, fault)
    save = [("letter", "p", 0, True), ("key", "return")]
    with pytest.raises((AssertionError, ZeroDivisionError), match=complaint):
        [someone.do(*action) for action in (*save, *save, ("key", "return"))]
