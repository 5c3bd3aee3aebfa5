from pathlib import Path

import numpy as np
import pytest
from scipy.stats import ttest_1samp

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.scenario.file import save_scenario
from sim.scenario.generate import FAMILIES, generate_scenario
from skyalloc.batch.read.instances import load_instances
from skyalloc.batch.read.study import load_study
from skyalloc.batch.session import run_batch
from skyalloc.batch.store.records import Contender, PolicyRecord

pytestmark = pytest.mark.usefixtures("no_figures")

OUT = Path("out")
POLICIES = """
import time
import numpy as np
from rules import first_allowed

def eager(situation, rng):
    return first_allowed(situation)

class Once:
    fired = False

    def __call__(self, situation, rng):
        launch = [] if self.fired else first_allowed(situation)
        self.fired |= bool(launch)
        return launch

def raises(situation, rng):
    raise KeyError("my bug")

def hangs(situation, rng):
    time.sleep(100)

def forbidden(situation, rng):
    return [(0, 0)] * 9 if situation.tick == 1 else []

def nonsense(situation, rng):
    return "fire"

def matrix_only(problem):
    pass
"""
RULES = "import numpy as np\ndef first_allowed(situation): return np.argwhere(situation.allowed)[:1].tolist()"


@pytest.fixture
def mine(one_worker):
    Path("mine.py").write_text(POLICIES, encoding="utf-8")
    Path("rules.py").write_text(RULES, encoding="utf-8")


def test_policies_are_crossed_with_allocators_and_each_run_is_the_engines(batch, mine, read_runs):
    flags = "--generate", "2v4:escorts", "--allocators", "greedy,exact", "--seeds", 2, "--first-seed", 3
    outcome = batch(*flags, "--policies", "instant,mine.py:eager", "--out", OUT, "--json")
    assert (outcome.status, outcome.json["kind"]) == (0, "engagement")
    rows = read_runs(OUT)
    assert [row["label"] for row in rows[::2]] == [
        f"{policy} + {allocator}"
        for policy in ("instant", "mine.py:eager")
        for allocator in ("greedy", "exact")
    ]
    for row in rows[:2] + rows[4:]:
        scenario = generate_scenario(2, 4, "escorts")
        alone = summarise(Engagement(scenario, Allocator(row["allocator"]), int(row["seed"]), row["policy"]))
        found = [float(row[key]) for key in ("objective", "expected_kills", "missiles_wasted", "ticks")]
        assert found == [alone.score, alone.expected_kills(), alone.count("wasted", "blue"), alone.ticks]
    assert (OUT / "tables" / "combinations.tex").exists()


def test_a_faulty_policy_fares_as_a_faulty_allocator_does(batch, mine, read_runs):
    names = ",".join(f"mine:{name}" for name in ("raises", "nonsense", "forbidden", "Once", "hangs"))
    flags = "--generate", "1v2", "--allocators", "greedy", "--policies", names, "--seeds", 1, "--timeout", 2
    outcome = batch(*flags, "--out", OUT)
    raises, nonsense, forbidden, once, hangs = rows = read_runs(OUT)
    assert [row["status"] for row in rows] == ["failed", "failed", "infeasible", "ok", "failed"]
    assert "KeyError: 'my bug' (mine.py:" in raises["error"] and "policy 'nonsense'" in nonsense["error"]
    assert "timed out" in hangs["error"] and "B1 may not fire at R1" in forbidden["refused"]
    assert (outcome.status, once["missiles_fired"], "may not fire" in outcome.out) == (1, "1", True)

    Path("rules.py").write_text(RULES + "  # edited", encoding="utf-8")
    assert "differs in: policies" in batch(*flags, "--out", OUT).err


def test_without_policies_a_scenario_plays_its_own(batch, read_runs):
    scenario = generate_scenario(1, 2)
    planner = scenario.model_copy(update={"blue": scenario.blue.model_copy(update={"policy": "lookahead"})})
    save_scenario(planner, "planner.yaml")
    batch("planner.yaml", "--kind", "engagement", "--allocators", "greedy", "--seeds", 1, "--out", OUT)
    (row,) = read_runs(OUT)
    alone = summarise(Engagement(planner, Allocator("greedy")))
    assert (row["policy"], float(row["expected_kills"])) == ("lookahead", alone.expected_kills())


def test_a_class_from_python_starts_afresh_in_each_run(one_worker):
    class Once:
        fired = False

        def __call__(self, situation, rng):
            launch = [] if self.fired else np.argwhere(situation.allowed)[:1].tolist()
            self.fired |= bool(launch)
            return launch

    result = run_batch(generate="1v2", policies=Once, seeds=2, jobs=1)
    assert [(row["label"], row["allocator"], row["missiles_fired"]) for row in result.rows()] == [
        ("Once", "adcqga", 1)
    ] * 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--policies", "lookahed"), "did you mean 'lookahead'"),
        (("--policies", "instant,instant"), "listed twice"),
        (("--policies", "instant", "--kind", "allocation"), "need whole engagements"),
        (("--policies", "mine.py:matrix_only"), "must be a function (situation, rng)"),
        (("--policies", "mine.py:time"), "must be a function (situation, rng)"),
        (("--policies", "absent.py:f"), "cannot read the plug-in"),
        (("g01", "--policies", "instant"), "optimization problem"),
    ],
)
def test_a_bad_policy_is_refused_before_any_run(batch, mine, flags, cause):
    outcome = batch("--generate", "1v2", "--allocators", "greedy", *flags)
    assert (outcome.status, cause in outcome.err, Path("results").exists()) == (2, True, False)


def test_a_study_finds_its_policies_beside_it_and_generates_every_family(tmp_path):
    (tmp_path / "mine.py").write_text("raise SystemExit('ran')", encoding="utf-8")
    families = ", ".join(f"{{blue: 2, red: 4, formation: {name}}}" for name in FAMILIES)
    text = f"policies: [Instant, {{name: 'mine.py:f', label: Mine}}]\ngenerate: [{families}]"
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    study = load_study(tmp_path / "study.yaml")
    assert [entry.name for entry in study.policies] == ["instant", f"{tmp_path / 'mine.py'}:f"]
    assert [each.kind for each in load_instances(study)] == ["engagement"] * len(FAMILIES)


LABELS = ("p + a", "p + b", "q + a", "q + b")
CROSSED = [
    Contender(
        label=label,
        name=label[-1],
        preset="",
        settings={},
        parameters={},
        policy=PolicyRecord(name=label[0], label=label[0], allocator_label=label[-1]),
    )
    for label in LABELS
]


def runs(*scores):
    details = {"outcome": "win", "red_lost": 3, "expected_kills": 2.5, "missiles_wasted": 1}
    return [[{"objective": score, "feasible": True, "details": details} for score in scores]]


def test_the_tables_hold_the_means_worked_by_hand(reported):
    outcomes = {
        "p + a": runs(0, 5, 10),
        "p + b": runs(1, 6, 11),
        "q + a": runs(2, 7, 12),
        "q + b": runs(4, 9, 14),
    }
    report = reported(outcomes, kind="engagement", contenders=CROSSED)
    grid, missiles, pairs = (report.tables[name] for name in ("combinations", "missiles", "pairs"))
    assert [[cell.split()[0] for cell in row] for row in grid.rows] == [
        ["p", "5.00", "6.00"],
        ["q", "7.00", "9.00"],
    ]
    assert dict(zip(missiles.header, missiles.rows[0], strict=True)) == {
        "Combination": "p + a",
        "Score": "5.00",
        "Expected kills": "2.50",
        "Kills": "3.00",
        "Wasted": "1.00",
    }
    # The luck is the same, so the lead is certain although the scores vary.
    assert pairs.rows[0][pairs.header.index("Mean lead")] == "1.00 (1.00 to 1.00)"
    assert "p + a has a mean score of 5.00" in report.verdict.evidence[0]
    interval = ttest_1samp([0, 5, 10], 0).confidence_interval()
    assert interval.low < 0 and report.ranking.standings[0].mean_interval == pytest.approx((0, interval.high))


@pytest.mark.parametrize(("last", "claimed"), [(2, True), (0, False)])
def test_a_policy_is_called_better_only_if_it_is_with_every_allocator(reported, last, claimed):
    outcomes = {label: runs(*[score] * 12) for label, score in zip(LABELS, (0, 0, 2, last), strict=True)}
    verdict = reported(outcomes, kind="engagement", contenders=CROSSED).verdict
    assert (
        "With every allocator, the policy p is significantly better than q." in verdict.evidence
    ) == claimed
