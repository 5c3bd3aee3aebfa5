from typing import Any

import pytest
from hypothesis import given
from hypothesis import strategies as st

from userfiles.documents.model import MAX_FAULTS, Document, build_model, parse_model
from userfiles.errors import InputError


class Sample(Document):
    counts: tuple[int, ...] = ()
    anything: Any = None


BOMB = "x-0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(
    f"x-{level}: &a{level} [{', '.join([f'*a{level - 1}'] * 8)}]\n" for level in range(1, 20)
)
TOWER = "x-0: &a0 []\n" + "".join(f"x-{level}: &a{level} [*a{level - 1}]\n" for level in range(1, 40))


def test_scalars_stay_text_and_free_keys_keep_their_case():
    sample = parse_model(
        "COUNTS: [010, '7', 1e3, 9007199254740993]\nanything: {Key: [NO, 045, ~, '~']}", Sample
    )
    assert sample.counts == (10, 7, 1000, 9007199254740993)
    assert sample.anything == {"Key": ["NO", "045", None, "~"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# nothing\n", "is empty"),
        ("- 1", "must be a mapping"),
        ("counts: [1, 2", "f:1: is not valid YAML"),
        ("anything:\n\ta: 1", "f:2: .*not tabs"),
        ("counts: []\nanything: a\x07", "f:2: holds a control character"),
        ("```yaml\ncounts: []\n```", "remove the ``` lines"),
        ("counts:\xa01\nanything: 2", "non-breaking space"),
        ("counts: []\n---\ncounts: []", "f:3: holds a second document"),
        ("anything: !!python/object/apply:os.getcwd []", "only plain data"),
        ("anything: &a [*a]", "no finished anchor"),
        ("anything: {<<: 1}", "must be followed by a mapping"),
        ("anything: {[1]: 2}", "key must be plain text"),
        ("anything: " + "[" * 40 + "]" * 40, "nested deeper"),
        (TOWER, "nested deeper"),
        (BOMB, "aliases expand past the limit"),
        (f"x-a: &a {'x' * 99_999}\nanything: [{'*a,' * 99}]", "aliases expand past the limit"),
        (f"anything: [{'1,' * 1000}]", "limit of 1,000 values"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_name_their_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_model(text, Sample, "f", max_values=1000)


def test_a_flood_of_faults_is_cut_short():
    with pytest.raises(InputError) as caught:
        parse_model("counts:\n" + "- x\n" * 500, Sample, "f")
    *listed, rest = caught.value.faults
    assert [fault.line for fault in listed] == list(range(2, MAX_FAULTS + 2))
    assert "more faults" in rest.cause


def test_data_from_python_gets_the_same_faults():
    with pytest.raises(InputError, match=r"^counts\[1\]: must be a whole number, not 1.5$"):
        build_model({"counts": [1, 1.5]}, Sample)


@given(st.text("ab:-[]{}&*<!|>'\"#,? \n\t\\ud8", max_size=30) | st.text(max_size=10))
def test_any_text_gives_a_model_or_a_clear_error(text):
    try:
        assert isinstance(parse_model(f"anything: {text}", Sample, "f"), Sample)
    except InputError as error:
        assert all(fault.file == "f" and fault.line for fault in error.faults)
