import pytest
from hypothesis import given
from hypothesis import strategies as st

from userfiles.errors import InputError
from userfiles.text import ENCODING_VARIABLE, decode, read_text

TEXT = "name: Сокол 隼\nx: 1\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_however_it_was_saved(encoding, ending):
    assert decode(TEXT.replace("\n", ending).encode(encoding), "f") == TEXT


@pytest.mark.parametrize(
    ("words", "page"),
    [
        ("Müller – São João’s “Größe”", "cp1252"),
        ("Łódź, Orzeł", "cp1250"),
        ("Příliš žluťoučký", "cp1250"),
        ("Учебный бой, Сокол", "cp1251"),
        ("Γεράκι και Αετός", "cp1253"),
        ("はやぶさ、訓練", "cp932"),
        ("空战训练，猎鹰", "cp936"),
    ],
)
def test_a_code_page_is_recognised_and_the_guess_is_told(words, page, caplog):
    assert decode(f"a: 1\nname: {words}".encode(page), "f") == f"a: 1\nname: {words}"
    assert "f:2:" in caplog.text and page in caplog.text


def test_an_unclear_code_page_is_refused_until_it_is_named(monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    raw = "name: 보라매".encode("cp949")
    with pytest.raises(InputError, match=f"f:1: .*'보라매' in cp949.*{ENCODING_VARIABLE}"):
        decode(raw, "f")
    assert decode(raw, "f", "cp949").endswith("보라매")
    assert decode(b"# encoding: cp949\n" + raw, "f").endswith("보라매")
    monkeypatch.setenv(ENCODING_VARIABLE, "cp949")
    assert decode(raw, "f").endswith("보라매")
    assert decode(TEXT.encode(), "f") == TEXT


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (TEXT.encode("utf-16")[:-1], "not valid utf-16"),
        (b"# coding: zlib\n\xe9", "not a known text encoding"),
        (TEXT.encode() + b"\xe9", "f:3: is UTF-8 but for a stray byte"),
        (b"x" * 101, "larger than the limit"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, raw, cause):
    (tmp_path / "f").write_bytes(raw)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "f", limit=100)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


@given(st.binary(max_size=40))
def test_any_bytes_give_text_or_a_clear_error(raw):
    try:
        assert not {"\r", "\0"} & set(decode(raw, "f"))
    except InputError as error:
        assert error.faults[0].file == "f"
