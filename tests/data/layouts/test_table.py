import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp.data import load
from optiresp.errors import InputError
from optiresp.spreadsheet import write_csv
from tests.data.making import labels, reasons, warned, wavs, write


def column(tmp_path, delimiter, cells, **options):
    rows = "".join(f'a{delimiter}"{cell}"\n' for cell in cells)
    return load(write(tmp_path / "t.csv", f"label{delimiter}x\n{rows}"), **options).table[:, 0]


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=6),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_what_pandas_writes_is_read_exactly(tmp_path_factory, values, marks, encoding):
    path = tmp_path_factory.getbasetemp() / "table.csv"
    frame = pd.DataFrame({"é": values, "Label": "a", "y": values[::-1]})
    frame.to_csv(path, sep=marks[0], decimal=marks[1], encoding=encoding)
    dataset = load(path)
    assert dataset.columns == ("é", "y")
    np.testing.assert_array_equal(dataset.table, frame[["é", "y"]])


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (";", ["1,234", "2"], [1.234, 2]),
        (";", ["1.234", "0,5", "1.234,5"], [1234, 0.5, 1234.5]),
        (",", ["1,234", "0.5", "1,234.5"], [1234, 0.5, 1234.5]),
        (",", ["1,234", "0,5"], [1.234, 0.5]),
        (",", ["1.234", "2"], [1.234, 2]),
        (";", ["1 234,5", "\u22120,5", "1,5E-03", "50%"], [1234.5, -0.5, 0.0015, 0.5]),
    ],
)
def test_the_decimal_mark_follows_from_the_file(tmp_path, delimiter, cells, values):
    assert column(tmp_path, delimiter, cells).tolist() == values


def test_an_ambiguous_number_is_not_guessed(tmp_path):
    for cells in (["2", "1,234"], ["0,5", "1.234", "0.5"]):
        with pytest.raises(InputError, match=r"line 3: '1.234' could be 1.234 or 1234. Set"):
            column(tmp_path, "\t", cells)
    assert column(tmp_path, "\t", ["1,234"], decimal="comma").tolist() == [1.234]
    assert column(tmp_path, "\t", ["1,234"], decimal="point").tolist() == [1234]


def test_only_finite_numbers_become_features(tmp_path):
    rows = "1,a,u,1,5\n2,b,v,,6\n3,,w,3,7\n4,B,x,4,inf\n5,b,y,5,9\n"
    path = write(tmp_path / "t.csv", f"id,label,note,x,y\n{rows}")
    dataset = load(path)
    assert (dataset.columns, dataset.table.tolist()) == (("x", "y"), [[1, 5], [5, 9]])
    assert labels(dataset) == {"row 1": "a", "row 5": "b"}
    gap = "not a finite number"
    assert reasons(dataset) == {"row 2": gap, "row 3": "no label", "row 4": gap}
    assert warned(dataset, "not used: note")
    assert load(path, ignore="Y").columns == ("x",)
    assert load(path, classes="b").table.tolist() == [[5, 9]]


def test_untidy_labels_totals_and_the_label_in_disguise(tmp_path):
    names = ["healthy", "Healthy.", "\uff48ealthy", "helthy", "ill", "ill", "Total"]
    rows = "".join(f"{name},{n},{int(name == 'ill')},{n}\n" for n, name in enumerate(names))
    dataset = load(write(tmp_path / "t.csv", f"label,class,target,x\n{rows}"))
    assert (dataset.classes, dataset.columns) == (("healthy", "helthy", "ill"), ("target", "x"))
    assert warned(dataset, "'helthy' has almost no items. Is it a misspelling of 'healthy'")
    assert warned(dataset, "'target' is the label in another form")


def test_equal_rows_excerpts_and_tied_rows_share_a_group(tmp_path):
    rows = "p,a,,1\nq,b,,1\nr.wav@0-1,a,,2.5\nr.wav@1-2,b,,3\ns,a,t,4\nt,a,t,5\nu,a,,6\n"
    dataset = load(write(tmp_path / "t.csv", f"file,label,tied_to,x\n{rows}"))
    assert [item.group for item in dataset.items] == ["p", "p", "r.wav", "r.wav", "s", "s", "u"]


def test_features_beside_their_audio_are_a_table_and_a_few_numbers_are_not(tmp_path):
    wavs(tmp_path, "-1.wav", "2.wav")
    about = pd.DataFrame({"file": ["-1.wav", "2.wav"], "label": ["+ve", "-ve"]})
    for count, layout in [(8, "table"), (2, "manifest")]:
        features = pd.DataFrame(np.random.default_rng(0).random((2, count))).add_prefix("f")
        write_csv(about.join(features), tmp_path / "t.csv")
        dataset = load(tmp_path / "t.csv")
        assert (dataset.layout, labels(dataset)) == (layout, {"-1.wav": "+ve", "2.wav": "-ve"})
    assert warned(dataset, "'layout: table'")
    assert load(tmp_path / "t.csv", layout="table").table.shape == (2, 2)
