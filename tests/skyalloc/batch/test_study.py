import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skyalloc.batch.read.instances import load_instances
from skyalloc.batch.read.study import Study, bundled_studies, is_study, load_study
from userfiles.errors import InputError

CLEAN = """\
name: Übung
instances: [default]
allocators:
  - ga
  - {name: adcqga, label: "007", set: {population: 10}}
presets: [paper]
seeds: 1000
"""


def write(folder, text, encoding="utf-8", name="study.yaml"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def faults(path):
    with pytest.raises(InputError) as refusal:
        load_study(path)
    return [(fault.line, fault.key, fault.cause) for fault in refusal.value.faults]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN.replace("\n", "\r\n"), "cp1252"),
        (CLEAN.replace("seeds: 1000", "Seeds: 1e3").replace("population: 10", "POPULATION: '10.0'"), "utf-8"),
        (CLEAN.replace("[paper]", "Paper").replace("[default]", "default").replace("- ga", "- GA"), "utf-8"),
        (CLEAN.replace('"007"', "007").replace("instances", "INSTANCES"), "utf-8"),
        ("x-base: &base {name: adcqga}\n" + CLEAN.replace("{name: adcqga,", "{<<: *base,"), "utf-8"),
    ],
)
def test_a_study_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    clean = load_study(write(tmp_path, CLEAN)).model_dump()
    assert (clean["name"], clean["seeds"], clean["allocators"][1]["label"]) == ("Übung", 1000, "007")
    path = write(tmp_path, text, encoding)
    assert is_study(path)
    assert load_study(path).model_dump() == clean


def test_every_fault_comes_at_once_with_its_line_and_key(tmp_path):
    text = """\
instances:
  - default
  - nowhere.yaml
allocators:
  - adcgqa
  - gone.py:mine
  - {name: ga, set: {population: 5}, sweep: {population: [5, 6]}}
seed: 3
timeout_s: .nan
generate: [{blue: 0, red: 2, formation: blob}]
"""
    found = faults(write(tmp_path, text))
    assert [line for line, _, _ in found] == [3, 5, 6, 7, 8, 9, 10, 10]
    assert found[0][1] == "instances[1]"
    assert "did you mean 'adcqga'" in found[1][2]
    assert "did you mean 'seeds'" in found[4][2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version: 99\ninstances: [later]\nnovelty: 1", "newer"),
        ("instances: [default]\nallocators: [ga, dcqga]\nseeds: 600000", "1,200,000 runs, over the limit"),
        ("generate: [&f {blue: 1, red: 1, count: 9000}, *f]", "18,000 instances, over the limit"),
        ("instances: [default]\nsweep: {a: &v [1,2,3,4,5,6,7,8,9], b: *v, c: *v}", "729 allocators"),
        ("instances: [default]\nsweep: {a: [1, 1.0]}", "one value twice"),
        ("instances: [default]\nset: {a: [1, 2]}", "list several under 'sweep'"),
        ("instances: [default]\nset: {a: 1, A: 2}", "one setting twice"),
        ("matrices: {shooters: 5000, targets: 5000, count: 5}", "125,000,000 generated probabilities"),
        ("matrices: {shooters: 5, targets: 5, family: hard}", "must be one of uniform"),
        ("allocators: [ga]", "is required"),
    ],
)
def test_a_study_is_refused_for_one_clear_cause(tmp_path, text, cause):
    ((_, _, found),) = faults(write(tmp_path, text))
    assert cause in found


def test_paths_are_relative_to_the_study_and_loading_runs_no_code(tmp_path):
    (tmp_path / "data").mkdir()
    write(tmp_path / "data", "", name="a.csv")
    write(tmp_path, "raise SystemExit('ran')", name="mine.py")
    study = load_study(write(tmp_path, "instances: [data\\a.csv, G01]\nallocators: [mine.py:f, absent:f]"))
    assert [entry.file for entry in study.instances] == [str(tmp_path / "data" / "a.csv"), "G01"]
    assert [entry.name for entry in study.allocators] == [f"{tmp_path / 'mine.py'}:f", "absent:f"]


def test_flags_replace_keys_and_single_settings(tmp_path):
    study = load_study(
        write(tmp_path, "instances: [default]\nseeds: 3\nset: {a: 1, b: 2}\nsweep: {c: [1, 2]}")
    )
    changed = study.overridden({"seeds": 5, "set": {"c": "7"}, "sweep": {"a": ["8", "9"]}})
    assert (changed.seeds, changed.set, changed.sweep) == (5, {"b": "2", "c": "7"}, {"a": ("8", "9")})
    assert (study.fault(("seeds",), "").line, changed.fault(("seeds",), "").line) == (2, None)


def test_generated_matrices_follow_their_recipes_and_repeat(tmp_path):
    families = ", ".join(
        f"{{shooters: 6, targets: 4, count: 2, family: {x}}}" for x in ("uniform", "product", "by-shooter")
    )
    path = write(tmp_path, f"matrices: [{families}]")
    assert is_study(path)
    loaded, again = (load_instances(load_study(path)) for _ in range(2))
    assert loaded == again and len({each.instance.sha256 for each in loaded}) == 6
    uniform, product, by_shooter = (pickle.loads(each.content).kill_probability for each in loaded[::2])
    assert [np.linalg.matrix_rank(each) for each in (uniform, product, by_shooter)] == [4, 1, 1]
    assert np.ptp(product, axis=1).all() and not np.ptp(by_shooter, axis=1).any()
    assert 0.6 <= uniform.min() < uniform.max() <= 0.9


def test_scenarios_are_not_studies(cases):
    assert not any(map(is_study, ["default", "missing.yaml", cases, *cases.iterdir()]))
    assert all(map(is_study, bundled_studies()))


def test_kongs_study_is_the_papers_experiment():
    study = load_study("kong-2015")
    assert {entry.name for entry in study.allocators} == {"ga", "dcqga", "adcqga", "random"}
    assert (study.seeds, study.set, study.presets) == (50, {"generations": "200"}, ("paper", "tuned"))
    # An entry with no limit on generations would put every row on the default budget of evaluations.
    assert [bool(entry.set["generations"]) for entry in study.allocators if entry.preset == "search"] == [
        True
    ] * 4
    assert (study.claim.order, study.claim.preset) == (("adcqga", "dcqga", "ga"), "paper")


KEYS = st.sampled_from([*Study.model_fields, "label", "preset", "blue", "red"])
VALUES = st.recursive(
    st.none()
    | st.integers()
    | st.floats()
    | st.text(max_size=6)
    | st.sampled_from(["ga", "default", "~x/a.py:b"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=30)
@given(st.dictionaries(KEYS, VALUES, max_size=3))
def test_any_document_gives_a_study_or_a_clear_error(tmp_path, changes):
    path = write(tmp_path, json.dumps({"instances": ["default"]} | changes))
    try:
        assert load_study(path).seeds >= 1
    except InputError as error:
        assert all(Path(fault.file) == path and fault.cause for fault in error.faults)
