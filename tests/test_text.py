import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp._support.text import read_text, read_with_guess
from optiresp.errors import InputError

TEXT = "file,label\ncafé.wav,très “sain”\n"


@pytest.mark.parametrize(
    ("content", "guessed"),
    [
        *((TEXT.encode(name), False) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        (TEXT.encode("utf-16-le"), False),
        (TEXT.encode("utf-16-be"), False),
        (codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"), False),
        (TEXT.replace("\n", "\r\n").encode(), False),
        (TEXT.replace("\n", "\r").encode(), False),
        (TEXT.encode("cp1252"), True),
        (TEXT.encode().replace("è".encode(), b"\xe8"), True),
    ],
    ids=lambda _: "",
)
def test_every_way_of_saving_gives_the_same_text(tmp_path, content, guessed):
    (tmp_path / "f").write_bytes(content)
    assert read_with_guess(tmp_path / "f") == (TEXT, guessed)


@given(
    st.text(st.characters(codec="utf-8", exclude_characters="\0\r\ufeff")),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_any_text_comes_back(tmp_path_factory, text, encoding):
    path = tmp_path_factory.getbasetemp() / "text"
    path.write_bytes(text.encode(encoding))
    assert read_text(path) == text


def test_a_stated_code_page_is_used(tmp_path):
    (tmp_path / "f").write_bytes("здоров".encode("cp1251"))
    assert read_with_guess(tmp_path / "f", encoding="cp1251") == ("здоров", False)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"\x89PNG\0\0\0\rIHDR\0", {}, "not a text file"),
        (b"abc", {"encoding": "klingon"}, "no encoding is called"),
        (b"caf\xe9", {"encoding": "utf-8"}, "not valid utf-8 at byte 3"),
        (b"x" * 11, {"limit": 10}, "larger than the limit"),
    ],
)
def test_refusals_name_the_cause(tmp_path, content, options, message):
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "f", **options)
