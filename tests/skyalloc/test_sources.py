import json

import pytest
import yaml

from sim.scenario.model import Scenario
from skyalloc.sources import load_problem, load_source
from userfiles.errors import InputError


@pytest.mark.parametrize("name", ["s.yaml", "s.json", "s.txt", "s"])
def test_a_scenario_is_known_under_any_ending(cases, expected, tmp_path, name):
    text = (cases / "scattered-3v4.yaml").read_text(encoding="utf-8")
    (tmp_path / name).write_text(
        json.dumps(yaml.safe_load(text)) if "json" in name else text, encoding="utf-8"
    )
    assert isinstance(load_source(tmp_path / name), Scenario)
    first_row = load_problem(tmp_path / name).kill_probability[0]
    assert first_row == pytest.approx(expected["scattered-3v4"]["blue_to_red"][0])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.csv", "fighters: 1\n,A\nX,0.5\nvalue,4\n"),
        ("m.json", '{"kill_probability": [[0.5]], "value": [4]}'),
        ("m.yaml", "kill_probability:\n- [0.5]\nvalue: [4]\n"),
        ("WTA", "1\n4\n0.5\n"),
    ],
)
def test_matrices(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    problem = load_source(tmp_path / name)
    assert (problem.kill_probability.tolist(), problem.value.tolist()) == ([[0.5]], [4])


def test_a_bundled_name():
    assert isinstance(load_source("default"), Scenario)


def test_a_faulty_scenario_gets_a_scenarios_faults(tmp_path):
    (tmp_path / "s.yaml").write_text("version: 1\nbleu: {}\n", encoding="utf-8")
    with pytest.raises(InputError, match="did you mean 'blue'"):
        load_source(tmp_path / "s.yaml")


def test_values_are_not_silently_dropped():
    with pytest.raises(InputError, match="only with a matrix"):
        load_problem("default", values="v.csv")
