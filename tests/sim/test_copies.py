"""A copy or a pickle of an engagement, made at any tick, plays on as the engagement does."""

import copy
import gc
import pickle
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.recording.frames import to_record
from sim.scenario.file import load_scenario

COPIERS = copy.deepcopy, lambda engagement: pickle.loads(pickle.dumps(engagement)), Engagement.fork


@pytest.fixture(scope="module")
def threat_model(tmp_path_factory):
    file = tmp_path_factory.mktemp("models") / "model.py"
    file.write_text("def behind(pair):\n    return 0.4 + pair.aspect_deg / 400\n", encoding="utf-8")
    return f"{file}:behind"


@settings(max_examples=14)
@given(
    st.sampled_from(["arena-4v10", "mixed-1", "scattered-3v4"]),
    st.sampled_from(["instant", "instant", "lookahead"]),
    st.integers(0, 60),
    st.booleans(),
    st.booleans(),
)
def test_each_copy_plays_on_the_same(cases, threat_model, name, policy, tick, within_the_tick, own_model):
    scenario, model = load_scenario(cases / f"{name}.yaml"), threat_model if own_model else None
    engagement = Engagement(scenario, Allocator("greedy"), tick, policy, threat_model=model)
    list(islice(engagement, tick))
    if within_the_tick:
        engagement.situation()
    copies = [copier(engagement) for copier in COPIERS]
    expected = [to_record(frame) for frame in islice(engagement, 40)]
    del engagement
    gc.collect(0)
    for twin in copies:
        assert [to_record(frame) for frame in islice(twin, 40)] == expected
