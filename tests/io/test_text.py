import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasesync_core.errors import InputError
from phasesync_core.io.text import decode
from phasesync_core.io.upload import Upload

TEXT = "# Größe in µA/cm²\nv=1.5\n"


def read(data):
    return decode(Upload("cell.txt", data))


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_read_with_or_without_its_mark(encoding, mark):
    assert read((mark + TEXT).encode(encoding)) == (TEXT, encoding, False)


@pytest.mark.parametrize("end", ["\r", "\r\n", "\r\r\n"])
def test_line_ends_become_line_feeds(end):
    assert read(TEXT.replace("\n", end).encode() + b"\x1a").text == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "cp1252"),
        ("# Мембранный потенциал нейрона\nv=1.5\n", "cp1251"),
        ("# ニューロンの膜電位を表すモデルの性能\nv=1.5\n", "cp932"),
    ],
)
def test_a_legacy_code_page_is_read_and_called_a_guess(text, encoding):
    assert read(text.encode(encoding)) == (text, encoding, True)


@pytest.mark.parametrize("data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", codecs.BOM_UTF16_LE + b"a\0b"])
def test_what_is_not_text_is_refused_by_name(data):
    with pytest.raises(InputError, match=r"cell\.txt .*text"):
        read(data)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.binary(max_size=60))
def test_any_bytes_give_clean_text_or_a_refusal(data):
    try:
        text = read(data).text
    except InputError:
        return
    assert not set(text) & {"\r", "\0", "\ufeff"}
