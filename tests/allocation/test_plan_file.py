import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.formats.plan_file import load_plan
from allocation.problem import HELD, AllocationProblem
from userfiles.errors import InputError

PROBLEM = AllocationProblem.build(
    [[0.5, 0.5], [0.5, 0.5]], [1, 1], [3, 1], shooters=("Müller", "007"), targets=("NO", "R2")
)
PLANS = [
    "shooter,target\nMüller,NO\n007,R2\nMüller,NO\n",
    "Müller,NO\n007,R2\nmüller,no\nMüller,\n",
    "Mu\u0308ller NO\n007 R2\nMüller NO\n",
    "My plan\n\nTarget;Missiles;Shooter;Why\nNO;2;Müller;near\nR2;1;007;\n",
    ",NO,R2\nMüller,2,\n007,0,1\n",
    '{"objective": 1, "assignment": [{"shooter": "Müller", "target": "NO", "missiles": 2}, ["007", "R2"]]}',
    '[["Müller", "NO"], ["Müller", "NO"], ["Müller", null], {"Shooter": "007", "Target": "R2"}]',
    '{"version": 1, "Müller": ["NO", "NO"], "007": "R2"}',
    "Müller: [NO, NO]\n007: R2\n",
]


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "plan"

    def read(text):
        path.write_text(text, encoding="utf-8")
        return load_plan(path, PROBLEM).tolist()

    return read


@pytest.mark.parametrize("text", PLANS)
def test_layouts(load, text):
    assert load(text) == [0, 0, HELD, 1]


@pytest.mark.parametrize(
    ("text", "messages"),
    [
        (
            "Muller,NO\n007,R3\n007,R2\n007,NO\nMüller\n",
            [
                "plan:1: unknown shooter 'Muller'; did you mean 'Müller'?",
                "plan:2: unknown target 'R3'",
                "plan:4: 007 fires 2 in all, but its stock of missiles is 1",
                "plan:5: the row has 1 cells",
            ],
        ),
        ("shooter,target,missiles\n007,NO,0.5\n", ["plan:2: missiles must be a whole number"]),
        ("shooter,target,target\n007,NO,R2\n", ["two 'target' columns"]),
        ("007,NO,R2\n", ["expected a header"]),
        ('[{"shooter": "007", "targte": "NO"},\n 5]', ["plan:1: a shot takes the keys", "plan:2: expected"]),
        ('{"version": 2, "assignment": []}', ["newer"]),
    ],
)
def test_refusals(load, text, messages):
    with pytest.raises(InputError) as caught:
        load(text)
    assert [message for message in messages if message not in str(caught.value)] == []


@settings(max_examples=200)
@given(
    st.sampled_from(PLANS),
    st.integers(0, 100),
    st.integers(0, 12),
    st.sampled_from(["", ",", "\n", '"', "[", "{}", "null", "9", "-1", ":", "target"]),
)
def test_any_edit_gives_a_plan_or_a_fault_with_its_file(load, text, start, length, piece):
    start %= len(text)
    try:
        plan = load(text[:start] + piece + text[start + length :])
    except InputError as error:
        assert all(fault.file for fault in error.faults)
    else:
        assert len(plan) == 4
        assert set(plan) <= {HELD, 0, 1}
