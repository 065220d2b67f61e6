import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp._support.spreadsheet import as_text, write_csv


@pytest.mark.parametrize("cell", ["=1+1", "+A1", "-1+2", "@SUM(A1)", "  =1+1", "\t=1", "=\n1"])
def test_a_formula_becomes_text(cell):
    assert as_text(cell) == f"'{cell}"


@pytest.mark.parametrize(
    "cell", ["-1", "+0.5", "-1e-4", "-5%", "-inf", "-", "a=b", "007", -3, None]
)
def test_numbers_and_plain_text_stay(cell):
    assert as_text(cell) == cell


def test_headers_and_cells_are_guarded_and_the_frame_is_left_alone(tmp_path):
    frame = pd.DataFrame({"=h": ["=1+1", "é"], "n": [-1.5, 2], "c": pd.Categorical(["@a", "b"])})
    before = frame.copy()
    write_csv(frame, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text("utf-8") == "'=h,n,c\n'=1+1,-1.5,'@a\né,2.0,b\n"
    pd.testing.assert_frame_equal(frame, before)


@given(st.lists(st.text('=+-@a1,"\r\n\t '), min_size=1, max_size=4))
def test_no_cell_can_break_out_of_its_place(cells):
    out = io.StringIO(newline="")
    write_csv(pd.DataFrame({"text": cells, "n": 0}), out)
    rows = list(csv.reader(io.StringIO(out.getvalue(), newline="")))
    assert rows[1:] == [[as_text(cell), "0"] for cell in cells]
