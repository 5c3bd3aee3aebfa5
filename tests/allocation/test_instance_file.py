import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.formats.instance_file import parse_instance
from allocation.formats.rules import MOST_FAULTS
from skyalloc.sources import load_problem
from userfiles.errors import InputError

CHANCES = [[0.8, 0.25, 0.5], [0.3, 0.75, 0.6]]
CLEAN = "shooter,A,B,Céline,missiles\nX,0.8,0.25,0.5,2\n007,0.3,0.75,0.6,1\nvalue,10,1250.5,7,\n"
BARE = "0.8,0.25,0.5\n0.3,0.75,0.6\n"
DOCUMENT = {
    "version": 1,
    "shooters": ["X", "007"],
    "targets": ["A", "B", "Céline"],
    "kill_probability": CHANCES,
    "value": [10, 1250.5, 7],
    "missiles": [2, 1],
}
SONUC = "2\n5\n7\n0.1\n0.2\n0.3\n0.4\n"
ANDERSEN = "1 2 3\n5\n7\n0 1 0.2\n0 0 0.1\n"

TABLES = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "title": "Raid, 3 May\n\n" + CLEAN,
    "padded title": "Raid 7,,,,\n,,,,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "margins": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "percentages": CLEAN.replace("0.8", "80%").replace("0.25", "25 %"),
    "thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "capitals": CLEAN.replace("value", "Target Value").replace("missiles", "STOCK"),
    "blank corner": CLEAN.replace("shooter", ""),
    "no corner": CLEAN.replace("shooter,", ""),
    "foreign corner": CLEAN.replace("shooter", "Schütze"),
    "total": CLEAN + "Total,1.1,1,1.1,3\n",
    "footnote": CLEAN + "\nAll figures are notional\n",
    "remarks": CLEAN.replace("missiles", "missiles,Remarks")
    .replace(",2\n", ",2,checked\n")
    .replace(",1\n", ",1,\n"),
    "labels last": "A,B,Céline,missiles,shooter\n0.8,0.25,0.5,2,X\n0.3,0.75,0.6,1,007\n10,1250.5,7,,value\n",
    "turned": "target,value,X,007\nA,10,0.8,0.3\nB,1250.5,0.25,0.75\nCéline,7,0.5,0.6\nmissiles,,2,1\n",
}


def assert_clean(problem):
    assert problem.kill_probability.tolist() == CHANCES
    assert (problem.value.tolist(), problem.stock.tolist()) == ([10, 1250.5, 7], [2, 1])
    assert (problem.shooters, problem.targets) == (("X", "007"), ("A", "B", "Céline"))


def faults(text, file="m.csv", **options):
    with pytest.raises(InputError) as caught:
        parse_instance(text, file, **options)
    return str(caught.value)


def document(**changes):
    return json.dumps(DOCUMENT | changes, indent=1)


@pytest.mark.parametrize("name", TABLES)
def test_table_layouts(name):
    assert_clean(parse_instance(TABLES[name], "m.csv"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    (tmp_path / "m.csv").write_bytes(CLEAN.replace("\n", "\r\n").encode(encoding))
    assert_clean(load_problem(tmp_path / "m.csv"))


@pytest.mark.parametrize(
    "text",
    [
        document(),
        document(value={"Céline": 7, "a": "10", "B": 1250.5}),
        document(kill_probability=[["80%", "0.25", 0.5], CHANCES[1]]),
        document().replace("kill_probability", "Probabilities").replace("value", "values"),
    ],
)
@pytest.mark.parametrize("file", ["m.json", "m"])
def test_json_layouts(text, file):
    assert_clean(parse_instance(text, file))


def test_limits():
    table = parse_instance(CLEAN + "min_shots,1,,0\nmax shots,1,2,\n", "m.csv")
    tree = parse_instance(document(min_shots={"A": 1}, max_shots=[1, 2, None], salvo=2), "m.json")
    for problem in (table, tree):
        assert (problem.floor.tolist(), problem.ceiling.clip(max=3).tolist()) == ([1, 0, 0], [1, 2, 3])
    assert (table.shots, tree.shots) == (3, 2)


def test_numbers_as_names():
    problem = parse_instance(",0,1\n0,0.1,0.2\n1,0.3,0.4\nvalue,5,6\n", "m.csv")
    assert (problem.shooters, problem.targets, problem.value.tolist()) == (("0", "1"), ("0", "1"), [5, 6])


def test_a_first_row_of_certainties_is_not_a_header():
    assert parse_instance("Fighter A,1,0\nFighter B,0.3,0.4\nvalue,5,6\n", "m.csv").missiles == 2
    assert "m.csv:1: column 3: 'o' is not a number" in faults("X,1,o\nY,0.3,0.4\nvalue,5,6\n")


@pytest.mark.parametrize(
    ("file", "values"),
    [
        ("v.csv", "10,1250.5,7"),
        ("v.txt", "10\n1250.5\n7\n"),
        ("v.csv", "value\n10\n1250,5\n7\n"),
        ("v.csv", "value;10;1250,5;7"),
        ("v.csv", "T3,T1,T2\n7,10,1250.5\n"),
        ("v.csv", "Value,Target,Notes\n7,T3,\n10,T1,x\n1250.5,T2,\n"),
        ("v.csv", "T1,10\nT2,1250.5\nT3,7\nTotal,1267.5\n"),
        ("v.json", "[10, 1250.5, 7]"),
        ("v.json", '{"values": {"T2": 1250.5, "T1": 10, "T3": 7}}'),
    ],
)
@pytest.mark.parametrize(("name", "matrix"), [("m.csv", BARE), ("m.json", json.dumps(CHANCES))])
def test_values_in_a_second_file(tmp_path, file, values, name, matrix):
    (tmp_path / file).write_text(values, encoding="utf-8")
    problem = parse_instance(matrix, name, values=tmp_path / file)
    assert (problem.kill_probability.tolist(), problem.value.tolist()) == (CHANCES, [10, 1250.5, 7])


def test_faults_of_both_files_come_together(tmp_path):
    (tmp_path / "v.csv").write_text("1,2,3,4", encoding="utf-8")
    message = faults(BARE.replace("0.6", "6"), values=tmp_path / "v.csv")
    assert "m.csv:2: column 3: a kill probability" in message
    assert "v.csv:1: value: has 4 numbers, but the matrix has 3 targets" in message


def test_public_formats():
    square, pairs = parse_instance(SONUC, "WTA1"), parse_instance(ANDERSEN, "wta.txt")
    assert (square.kill_probability.tolist(), square.stock.tolist()) == ([[0.1, 0.2], [0.3, 0.4]], [1, 1])
    assert (pairs.kill_probability.tolist(), pairs.stock.tolist()) == ([[0.1, 0.2]], [3])
    assert (pairs.value.tolist(), pairs.shooters, pairs.targets) == ([5, 7], ("W1",), ("T1", "T2"))
    assert (pairs.floor.tolist(), pairs.ceiling.tolist()) == ([0, 0], [3, 3])


def test_all_faults_at_once():
    assert faults(",A,B,A\nX,0.5,NaN,80\nX,0.5,,-1\nY,0.5\nvalue,1,-2,3\n").splitlines() == [
        "m.csv:1: the target name 'A' is used twice",
        "m.csv:2: column B: 'NaN' is not a number",
        "m.csv:2: column A: a kill probability must lie between 0 and 1, not 80; for a percentage write 80%",
        "m.csv:3: the shooter name 'X' is used twice",
        "m.csv:3: column B: the cell is empty",
        "m.csv:3: column A: a kill probability must lie between 0 and 1, not -1",
        "m.csv:4: the row has 2 cells, but the matrix is 4 wide",
        "m.csv:5: column B: a target value must lie between 0 and 1e+100, not -2",
    ]


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("m.csv", BARE, "found no target values"),
        (
            "m.csv",
            BARE[:-5],
            "m.csv:2: the row has 2 cells, but the matrix is 3 wide; the file may be cut off",
        ),
        (
            "m.csv",
            CLEAN.replace("0.8", "0,8"),
            "m.csv:2: the row has 6 cells, but the matrix is 5 wide; decimal",
        ),
        ("m.csv", "Jäger,101,102\nX,0.5,0.5\nvalue,1,1", "m.csv:1: these are not probabilities"),
        ("m.csv", "shooter,target\nX,A\n", "list of pairs"),
        ("m.csv", CLEAN + "value,1,1,1\n", "m.csv:5: 'value' is given twice"),
        ("m.csv", CLEAN + "min,3,0,0\nmax,2,2,2\n", "m.csv:5: min_shots is above max_shots for A"),
        (
            "m.csv",
            CLEAN.replace(",2\n", ",1.5\n"),
            "m.csv:2: column missiles: missiles must be a whole number",
        ),
        ("m.csv", CLEAN.replace(",2\n", ",1000000\n"), "1,000,001 missiles is over the limit"),
        ("m.csv", CLEAN.replace("X", "\x1b[2J"), "control character"),
        ("m.csv", "shooter,A\n", "no row of kill probabilities"),
        ("m.csv", "\n\n", "empty"),
        ("m.json", document(version=3, extra=1), "m.json:2: version: format version 3 is newer"),
        ("m.json", document(misiles=1), "misiles: unknown key; did you mean 'missiles'?"),
        ("m.json", document(values=1), "values: is given twice, also as 'value'"),
        ("m.json", document(targets=["A", "A", "B"]), "m.json:9: the target name 'A' is used twice"),
        ("m.json", document(shooters=["X"]), "shooters: must be a list of 2 names"),
        ("m.json", document(value={"A": 1}), "nothing is given for B, Céline"),
        ("m.json", document(value=[1, 2, float("nan")]), "value[2]: 'NaN' is not a finite number"),
        (
            "m.json",
            document(kill_probability=[CHANCES[0], [0.5]]),
            "kill_probability[1]: the row has 1 numbers",
        ),
        ("m.json", "{}", "'kill_probability' is required"),
        ("WTA", SONUC[:-4], "WTA:6: the file is cut off after 3 of 4 probabilities"),
        ("WTA", SONUC + "0.5\n", "WTA:8: more numbers"),
        ("WTA", SONUC.replace("0.2", "nan"), "WTA:5: a kill probability"),
        ("WTA", "999999999\n1\n", "over the limit"),
        ("w.txt", ANDERSEN.replace("0 1 ", "0 0 "), "w.txt:5: weapon 0 and target 0 are given twice"),
        ("w.txt", ANDERSEN.replace("0 1 ", "0 2 "), "w.txt:4: expected a weapon from 0 to 0"),
        ("w.txt", ANDERSEN[:-5], "cut off after 1 of 2 lines"),
    ],
)
def test_refusals(file, text, message):
    assert message in faults(text, file)


def test_a_flood_of_faults_is_cut_short():
    assert len(faults("-1,-1\n" * 1000).splitlines()) == MOST_FAULTS + 1


PIECES = [
    "",
    ",",
    ";",
    "\n",
    '"',
    " ",
    "value",
    "max",
    "shooter",
    "missiles",
    "0",
    "2",
    "1e999",
    "%",
    "²",
    "٣",
]
PIECES += ["[", "]", "{", "}", "null", ":", "-", "\t", "#", "total", "\x1c", "\x85"]


@settings(max_examples=400)
@given(
    st.sampled_from([*TABLES.values(), BARE, json.dumps(DOCUMENT), SONUC, ANDERSEN]),
    st.lists(st.tuples(st.integers(0, 200), st.integers(0, 12), st.sampled_from(PIECES)), max_size=4),
)
def test_any_edit_gives_a_problem_or_a_fault_with_its_file(text, edits):
    for start, length, piece in edits:
        start %= len(text) + 1
        text = text[:start] + piece + text[start + length :]
    try:
        problem = parse_instance(text, "m.txt")
    except InputError as error:
        assert {fault.file for fault in error.faults} == {"m.txt"}
    else:
        assert problem.kill_probability.shape == (len(problem.shooters), len(problem.targets))


def test_limits_may_have_a_scenarios_names():
    problem = parse_instance("shooter,A,B\nX,0.5,0.6\nY,0.7,0.8\nvalue,3,4\nmax_per_target,1,1\n", "m.csv")
    assert (problem.shooters, problem.max_shots.tolist()) == (("X", "Y"), [1, 1])


@pytest.mark.parametrize(
    ("label", "field"), [("maxshots", "max_shots"), ("Min shot", "min_shots"), ("limit", "max_shots")]
)
def test_limits_of_one_do_not_pass_for_sure_kills(label, field):
    problem = parse_instance(f"shooter,A,B\nX,0.5,0.6\nvalue,3,4\n{label},1,1\n", "m.csv")
    assert (problem.shooters, getattr(problem, field).tolist()) == (("X",), [1, 1])


def test_stocks_of_one_do_not_pass_for_sure_kills():
    text = "shooter,A,B,ammo\nX,0.5,0.6,1\nY,0.7,0.8,1\nvalue,3,4,1\n"
    assert "looks like counts" in faults(text)
    assert parse_instance(text.replace(",1", ",1.0"), "m.csv").targets == ("A", "B", "ammo")
