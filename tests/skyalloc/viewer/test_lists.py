"""A dialog's main button acts on the row that is highlighted, or the name that is typed."""

import pytest

from skyalloc.viewer.dialogs.plugins import ask_plugin, defined_names
from skyalloc.viewer.ui.wording import bare_name
from userfiles.errors import InputError


def test_the_highlighted_name_in_the_highlighted_file_is_run(user, tmp_path):
    for name in ("a.py", "b.py"):
        (tmp_path / name).write_text("def first(): ...\ndef second(): ...\n", encoding="utf-8")
    used = []
    ask_plugin(user.dialogs, tmp_path, "allocator", used.append)
    user.wait()
    user.key("end")
    user.press("dialog.Open")
    user.key("down")
    user.press("dialog.Run this code")
    assert used == [f"{tmp_path / 'b.py'}:second"]


def test_open_takes_the_highlighted_bundled_scenario(user):
    user.click("header.Open")
    user.key("down")
    name = user.dialog.name
    user.click("dialog.Open")
    assert user.run.draft.path.stem == name != "default"


def test_open_takes_a_bundled_name_but_prefers_a_file_of_that_name(user, skirmish_file):
    for typed, opened in (("Pincer", "pincer.yaml"), ("default", "default")):
        skirmish_file.with_name("default").write_bytes(skirmish_file.read_bytes())
        user.click("header.Open")
        user.type(typed)
        assert user.dialog is None and user.run.draft.path.name == opened


@pytest.mark.parametrize(
    ("name", "size", "cause"),
    [("gone.py", None, "no such file"), ("a.txt", 1, "ending in .py"), ("big.py", 2**22 + 1, "at most 4 MB")],
)
def test_a_plug_in_file_is_refused_for_its_real_fault(tmp_path, name, size, cause):
    if size:
        (tmp_path / name).write_bytes(b"#" * size)
    with pytest.raises(InputError, match=cause):
        defined_names(tmp_path / name)


@pytest.mark.parametrize("name", ["first", "/a/long/way/mine.py:first", "C:\\work\\mine.py:first"])
def test_a_bare_name_is_the_part_after_the_colon(name):
    assert bare_name(name) == "first"
