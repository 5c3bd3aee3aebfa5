import errno

import pytest

from userfiles.atomic import replacing, write_text


def test_text_is_written_as_given_into_new_folders(tmp_path):
    write_text(tmp_path / "a" / "b.txt", "é\r\n\n")
    assert (tmp_path / "a" / "b.txt").read_bytes() == b"\xc3\xa9\r\n\n"


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_failed_write_leaves_the_earlier_file_and_no_scratch(tmp_path, failure):
    path = tmp_path / "kept.txt"
    write_text(path, "earlier")
    with pytest.raises(type(failure)) as caught, replacing(path) as scratch:
        scratch.write_text("half", encoding="utf-8")
        raise failure
    assert getattr(caught.value, "filename", str(path)) == str(path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text(encoding="utf-8") == "earlier"


def test_a_folder_is_never_replaced(tmp_path):
    with pytest.raises(OSError, match="Not a regular file"):
        write_text(tmp_path, "text")
