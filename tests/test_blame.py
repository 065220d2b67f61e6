import runpy

import pytest

from optiresp._support.blame import where_in_own_code


def raised_by(folder, monkeypatch, source):
    monkeypatch.chdir(folder)
    (folder / "mine.py").write_text(source)
    with pytest.raises(Exception, match=r".") as caught:
        runpy.run_path(str(folder / "mine.py"))
    return caught.value


@pytest.mark.parametrize(
    ("source", "line"),
    [
        ("def f():\n    1 / 0\nf()", 2),
        ("import json\n\njson.loads('{')", 3),
        ("import numpy\nnumpy.random.default_rng(0).normal(scale=-1)", 2),
        ("x = 1\ndef f(:", 2),
        ("try:\n    1 / 0\nexcept Exception as error:\n    raise KeyError(1) from error", 2),
    ],
)
def test_the_last_line_of_the_users_is_named(tmp_path, monkeypatch, source, line):
    assert where_in_own_code(raised_by(tmp_path, monkeypatch, source)) == f"mine.py, line {line}"


def test_an_error_within_libraries_has_no_place(tmp_path):
    with pytest.raises(OSError, match="absent") as caught:
        (tmp_path / "absent").read_text()
    assert where_in_own_code(caught.value.with_traceback(caught.tb.tb_next)) == ""
