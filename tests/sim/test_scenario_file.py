import json
import re
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.engine.problem import opening_problem
from sim.scenario.file import bundled_scenarios, dump_scenario, load_scenario, parse_scenario, save_scenario
from sim.scenario.model import Fighter, Limits, Scenario, Side, ThreatConstants, Zone
from userfiles.errors import InputError

DOCS = Path(__file__).parents[2] / "docs"
CLEAN = """\
version: 1
name: Trial
threat: {w1: 0.8, w2: 0.2}
blue:
  speed_mps: 1000
  missile_range_km: 70
  radar_range_km: 120
  missiles: 10
  fighters:
  - {id: B1, x_km: -3.5, y_km: 0, heading_deg: 45}
  - {id: B2, x_km: 3, y_km: 0, heading_deg: 270}
red:
  speed_mps: 300
  missile_range_km: 47
  radar_range_km: 80
  missiles: 0
  fighters:
  - {id: R1, x_km: 0, y_km: 50, heading_deg: 90}
"""


def faults(text):
    with pytest.raises(InputError) as caught:
        parse_scenario(text, "s.yaml")
    return caught.value.faults


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("speed_mps", "Speed_MPS"),
        ("blue:", "BLUE:"),
        ("radar_range_km", "radar-range-km"),
        ("1000", '" 1000"'),
        ("1000", "1e3"),
        ("missiles: 10", "missiles: 1e1"),
        ("missiles: 10", "missiles: '010'"),
        ("-3.5", "\N{MINUS SIGN}3.5"),
        ("deg: 45", "deg: 045"),
        ("deg: 90", "deg: 090"),
        ("deg: 270", "deg: -90"),
        ("version: 1", "---\nversion: 1.0"),
        ("name: Trial", "name: Trial\nzones:\nlesson:"),
        ("missiles: 0", "missiles: 0\n  firing_rule: ALL\n  allocator: ADCQGA"),
        ("  speed_mps: 300", "  <<: [{SPEED_MPS: 300, missiles: 9}, {speed_mps: 1}]"),
    ],
)
def test_ordinary_spellings_give_the_same_scenario(old, new):
    assert old in CLEAN
    assert parse_scenario(CLEAN.replace(old, new)) == parse_scenario(CLEAN)


def test_json_and_anchors_give_the_same_scenario():
    anchored = "x-level: &level {y_km: 0}\n" + CLEAN.replace("y_km: 0", "<<: *level")
    as_json = json.dumps(yaml.safe_load(CLEAN), indent="\t")
    assert parse_scenario(anchored) == parse_scenario(as_json) == parse_scenario(CLEAN)


@pytest.mark.parametrize("name", ["NO", "on", "007", "1e3", "2020-01-01", "1:30", "Сокол", "隼🦅"])
def test_an_id_stays_as_written(name):
    scenario = parse_scenario(CLEAN.replace("B1", name))
    assert scenario.blue.fighters[0].id == name
    assert yaml.safe_load(dump_scenario(scenario))["blue"]["fighters"][0]["id"] in (name, "1e3")
    assert parse_scenario(json.dumps(scenario.model_dump())) == scenario


@pytest.mark.parametrize(
    ("old", "new", "line", "key", "cause"),
    [
        ("missiles: 10", "missiles: 10\n  missiles: 2", 9, "missiles", "twice, first on line 8"),
        ("missiles: 10", "missiles: 10\n  MISSILES: 2", 9, "blue.MISSILES", "twice"),
        ("R1", "B2", 18, "red.fighters[0].id", "duplicate id 'B2'"),
        ("x_km: 3,", "x_km: .nan,", 11, "blue.fighters[1].x_km", "finite"),
        ("x_km: 3,", "x_km: NaN,", 11, "blue.fighters[1].x_km", "finite"),
        ("x_km: 3,", "x_km: 1e999,", 11, "blue.fighters[1].x_km", "finite"),
        ("x_km: 3,", "x_km: 3,5,", 11, "blue.fighters[1].5", "decimals with a point"),
        ("1000", "1,000", 5, "blue.speed_mps", "thousands separator"),
        ("1000", "-1", 5, "blue.speed_mps", "0 or more, not -1"),
        ("1000", "true", 5, "blue.speed_mps", "must be a number"),
        ("missiles: 10", "missiles: 2.5", 8, "blue.missiles", "whole number"),
        ("missiles: 10", "missiles: 6000", 8, "blue.missiles", "limit of 10,000"),
        ("km: 120", "km: 60", 7, "blue.radar_range_km", "under the missile range"),
        ("id: R1", "id: R1, missile_range_km: 81", 18, "red.fighters[0].missile_range_km", "radar range"),
        ("w1: 0.8", "w1: 0.7", 3, "threat.w1", "sum to 1"),
        (", heading_deg: 270", "", 11, "blue.fighters[1].heading_deg", "required"),
        ("  speed_mps: 300\n", "", 12, "red.speed_mps", "required"),
        ("id: R1", "id: R1, behavior: pursue", 18, "red.fighters[0].behavior", "did you mean 'behaviour'"),
        ("id: R1", 'id: "R\\e[2J"', 18, "red.fighters[0].id", "control characters"),
        ("version: 1", "version: 99\nnovelty: 1", 1, "version", "newer"),
        (
            "name: Trial",
            "arena_km: [[0, 0], [8, 8], [8, 0], [0, 8]]",
            2,
            "arena_km",
            "crosses itself at (4, 4)",
        ),
        ("name: Trial", "zones: [{points_km: [[0, 0], [1, 1]]}]", 2, "zones[0].points_km", "3 different"),
        ("name: Trial", "zones: [{points_km: [[0, 0], [1, 1], [2, 2]]}]", 2, "zones[0].points_km", "no area"),
        ("name: Trial", "arena_km: &a [[0, 0], [1, 1], [2, 0]]\nzones: [points_km: *a]", 3, "zones", "whole"),
        ("name: Trial", "duration_s: 1e6", 2, "duration_s", "limit of 100,000 ticks"),
        ("name: Trial", "tick_s:", 2, "tick_s", "has no value"),
        ("name: Trial", "limits: {min_per_target: 3}", 2, "limits.min_per_target", "above max_per_target"),
        ("missiles: 0", "missiles: 0\n  allocator: mine.py:plan", 17, "red.allocator", "never runs code"),
        ("  - {id: R1, x_km: 0, y_km: 50, heading_deg: 90}", "    []", 17, "red.fighters", "at least one"),
        ("  - {id: R1, x_km: 0, y_km: 50, heading_deg: 90}", "  - {}\n" * 2001, 17, "red.fighters", "2,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_has_its_file_line_key_and_cause(old, new, line, key, cause):
    assert old in CLEAN
    (fault,) = faults(CLEAN.replace(old, new))
    assert (fault.file, fault.line, fault.key) == ("s.yaml", line, key)
    assert cause in fault.cause


def test_faults_in_single_keys_do_not_hide_faults_between_keys():
    text = CLEAN.replace("w2: 0.2", "w2: 0.3, lambda1: x").replace("1000", "-5").replace("km: 120", "km: 1")
    text = text.replace("B2", "B1").replace("y_km: 50", "y_km: .inf") + "name: Again\n"
    assert [fault.line for fault in faults(text)] == [3, 3, 5, 7, 11, 18, 19]


def test_a_path_comes_before_a_bundled_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("default").mkdir()
    Path("pincer").write_text(CLEAN, encoding="utf-8")
    assert (load_scenario("default").name, load_scenario("pincer").name) == ("Four against ten", "Trial")
    for missing in ("default.yaml", "defualt"):
        with pytest.raises(InputError, match="did you mean 'default'"):
            load_scenario(missing)


@pytest.mark.parametrize("name", bundled_scenarios())
def test_a_saved_scenario_reloads_equal_with_a_line_to_a_fighter(name, tmp_path):
    scenario = load_scenario(name)
    save_scenario(scenario, tmp_path / "s.yaml")
    assert load_scenario(tmp_path / "s.yaml") == scenario == Scenario.model_validate(scenario.model_dump())
    lines = re.findall(r"^  - \{id: .*\}$", (tmp_path / "s.yaml").read_text(encoding="utf-8"), re.MULTILINE)
    assert len(lines) == len(scenario.blue.fighters) + len(scenario.red.fighters)


def test_a_scenario_that_could_not_be_loaded_is_not_saved(tmp_path):
    with pytest.raises(InputError, match="tick_s"):
        save_scenario(parse_scenario(CLEAN).model_copy(update={"tick_s": -1}), tmp_path / "s.yaml")
    assert not list(tmp_path.iterdir())


TEXT = st.text(
    st.characters(exclude_categories=["Cc", "Cs"]) | st.sampled_from("\n\t :#'\"-~\u2028\ufeff"), max_size=30
)


@given(TEXT, TEXT, st.floats(-1e5, 1e5), st.floats(-720, 720))
def test_any_text_and_number_survives_saving(make, name, lesson, x_km, heading):
    scenario = make(
        [(x_km, 0, {"id": f"a{name}", "heading_deg": heading})], [(0, 9)], name=name, lesson=lesson
    )
    assert parse_scenario(dump_scenario(scenario)) == scenario


TOKENS = [
    "",
    "~",
    "[]",
    "{}",
    "[[1]]",
    "-1",
    "0",
    "1e308",
    "1e-320",
    ".nan",
    "x",
    "*a",
    "&a ",
    "<<",
    ":",
    "\n",
    "'",
]
PIECES = re.split(
    r"([\w.-]+)", CLEAN + "tick_s: 1\nduration_s: 9\nzones: [{points_km: [[0, 0], [4, 0], [0, 4]]}]"
)


@settings(max_examples=400)
@given(
    st.dictionaries(
        st.integers(0, len(PIECES) - 1), st.sampled_from(TOKENS) | st.text(max_size=4), max_size=3
    )
)
def test_any_edit_gives_a_problem_or_a_clear_error(edits):
    try:
        scenario = parse_scenario("".join(edits.get(at, piece) for at, piece in enumerate(PIECES)), "s.yaml")
    except InputError as error:
        assert error.faults and all(fault.file == "s.yaml" and fault.line for fault in error.faults)
    else:
        assert 0 <= opening_problem(scenario).kill_probability.max() <= 1


def test_the_committed_schema_is_current(cli):
    """After a change, run: skyalloc schema --out docs/scenario.schema.json"""
    assert cli("schema").json == json.loads((DOCS / "scenario.schema.json").read_text(encoding="utf-8"))


def test_the_reference_has_every_key_and_its_examples_load():
    page = (DOCS / "reference" / "scenarios.md").read_text(encoding="utf-8")
    keys = {
        key
        for model in (Scenario, Side, Fighter, ThreatConstants, Limits, Zone)
        for key in model.model_fields
    }
    assert {name for name in keys | bundled_scenarios().keys() if f"`{name}`" not in page} == set()
    examples = re.findall(r"```yaml\n(version.*?)```", page, re.DOTALL)
    assert examples and all(parse_scenario(example).blue.fighters for example in examples)
