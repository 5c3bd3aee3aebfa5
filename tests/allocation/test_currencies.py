"""Costs and values that are written as money."""

import json
from pathlib import Path

import pytest

from skyalloc import allocate
from skyalloc.sources import load_problem
from userfiles.errors import InputError

MATRIX = "shooter,T1,T2\nW1,0.9,0.6\nW2,0.5,0.7\nvalue,10,5\n"
COSTED = "shooter;T1;T2;cost\nW1;0,9;0,6;{}\nW2;0,5;0,7;{}\nvalue;{};5;\n"


@pytest.fixture
def load(tmp_path):
    def read(text, **options):
        (tmp_path / "m.txt").write_text(text, encoding="utf-8")
        return load_problem(tmp_path / "m.txt", **options)

    return read


def tree(**keys):
    return json.dumps({"p": [[0.9, 0.6], [0.5, 0.7]], "value": [10, 5], **keys})


def test_a_cost_in_dollars():
    problem = load_problem(Path(__file__).with_name("tables") / "cost-in-dollars.csv")
    assert allocate(problem, "exact").objective == pytest.approx(7.5)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (COSTED.format("1,50 €", "1.200 €", "10 €"), {}),
        (COSTED.format("₹ 1,5", "₹1 200,00", "10"), {}),
        (COSTED.format("1,5\u00a0₽", "1200₽", "10"), {}),
        (COSTED.format("R$ 1,50", "1200 R$", "R$10"), {}),
        (tree(cost=["US$1.50", "US$1200"]), {}),
        (COSTED.format("￥1,5", "¥1200", "10"), {}),
        (MATRIX + '\ncost\nshooter,T1,T2\nW1,£1.50,£1.50\nW2,"£1,200","£1,200.00"\n', {}),
        (MATRIX + "\nshooter,cost\nW2,$1200\nW1,$1.50\n", {}),
        (MATRIX, {"cost": "$1.50,$1200", "values": "$10,$5"}),
        (tree(cost=["$1.50", "$1200"], value=["$10", "5$"]), {}),
        ("|shooter|T1|T2|cost|\n|-|-|-|-|\n|W1|0.9|0.6|$1.50|\n|W2|0.5|0.7|$1200|\n|value|$10|$5||\n", {}),
        (
            "weapon,target,pk,value,cost\nW1,T1,0.9,$10,$1.50\nW1,T2,0.6,$5,$1.50\n"
            "W2,T1,0.5,$10,$1200\nW2,T2,0.7,$5,$1200\n",
            {},
        ),
    ],
)
def test_any_sign_on_either_side(load, text, options):
    problem = load(text, **options)
    assert problem.kill_probability.tolist() == [[0.9, 0.6], [0.5, 0.7]]
    assert (problem.cost.tolist(), problem.value.tolist()) == ([[1.5, 1.5], [1200, 1200]], [10, 5])


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (COSTED.format("$1", "€4", "10"), {}, "are mixed"),
        (COSTED.format("US$1", "HK$4", "10"), {}, "are mixed"),
        (COSTED.format("$1", "$4", "£10"), {}, "are mixed"),
        (COSTED.format("$1", "$4", "10"), {"values": "€10,€5"}, "are mixed"),
        (MATRIX + "\ncost\nshooter,T1,T2\nW1,$1,$2\nW2,$3,4€\n", {}, "are mixed"),
        (tree(cost=["$1", "€4"]), {}, "are mixed"),
        (COSTED.format("-$1", "$4", "10"), {}, "a cost must lie between"),
        (COSTED.format("$1%", "$4", "10"), {}, "not a number"),
        (MATRIX.replace("0.6", "$0.6"), {}, "only a cost or a value"),
        (MATRIX + "Fee,$0.5,$0.2\n", {}, "only a cost or a value"),
        (COSTED.format("$1", "$4", "10").replace("cost", "missiles"), {}, "only a cost or a value"),
        (tree(p=[["$0.9", 0.6], [0.5, 0.7]]), {}, "not a finite number"),
    ],
)
def test_money_that_is_refused(load, text, options, cause):
    with pytest.raises(InputError, match=cause):
        load(text, **options)


def test_amounts_may_still_be_names(load):
    assert load(MATRIX.replace("T1,T2", "$100,$200")).targets == ("$100", "$200")
