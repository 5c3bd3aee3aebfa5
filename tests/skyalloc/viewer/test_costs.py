"""Matrices with costs and forbidden pairs in the window."""

import pytest

COSTS = "shooter,T1,T2,missiles,cost\nW1,0.9,0.6,2,1\nW2,0.5,0.4,1,3\nvalue,10,5,,\n"
BLANKS = "shooter,T1,T2\nW1,0.9,-\nW2,-,-\nW3,0.5,-\nvalue,10,10\n"


def opened(user, folder, text):
    (folder / "matrix.csv").write_text(text, encoding="utf-8")
    user.drop(folder / "matrix.csv")


def practise(user):
    user.navigation.show("practice")
    user.wait(2)
    user.until(lambda: user.view.best is not None)


def test_hints_lead_to_the_optimum_which_holds_the_dear_missile(user, tmp_path, written):
    opened(user, tmp_path, COSTS)
    practise(user)
    for _ in range(6):
        user.key("h")
    assert (user.view.attempt.pairs, user.view.score) == ([("W1", "T1"), ("W1", "T2")], 100)
    user.view.matrix._drawn = None  # the table is otherwise drawn from its saved picture
    assert {"0.90 costs 1", "0.40 costs 3", "+ Cost", "Threat + cost"} <= written(user)


def test_blanks_can_be_forbidden_and_then_cannot_be_aimed_at(user, tmp_path, written):
    opened(user, tmp_path, BLANKS)
    assert list(user.dialog.choices) == ["Forbidden", "No chance"]
    user.key("return")
    practise(user)
    user.view.matrix._drawn = None
    assert {"✕", "forbidden"} <= written(user)
    for shooter in ("W1", "W2", "W3"):
        user.click(shooter)
        user.click("T1")
    assert user.view.attempt.pairs == [("W1", "T1"), ("W3", "T1")]
    assert (user.view.attempt.threat_left, user.view.score) == (pytest.approx(10.5), 100)
