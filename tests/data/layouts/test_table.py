import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp._support.spreadsheet import write_csv
from optiresp.data import load, unlabelled_table
from optiresp.errors import InputError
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
        (",", ["(1.5)", "2.5-", "3"], [-1.5, -2.5, 3]),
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


def labelled(tmp_path, names, **options):
    rows = "".join(f"{name},{np.sin(n)}\n" for n, name in enumerate(names))
    return load(write(tmp_path / "t.csv", f"label,x\n{rows}"), **options)


@pytest.mark.parametrize(
    ("names", "classes", "positive"),
    [
        (["+", "-", "\u2212"], ("+", "-"), "+"),
        (["PCR+", "PCR-"], ("pcr+", "pcr-"), "pcr+"),
        (["wheeze", "NA"], ("na", "wheeze"), None),
        (["1.000000000000000000e+00", "0.000000000000000000e+00", "1.000"], ("0", "1"), "1"),
        (["1", "+1", "01", "-1"], ("-1", "1"), "1"),
        (["2", "10"], ("10", "2"), "10"),
        (["healthy", "Pneumonia"], ("healthy", "pneumonia"), "pneumonia"),
        (["healthy", "not healthy"], ("healthy", "not healthy"), "not healthy"),
        (["healthy", "control"], ("control", "healthy"), None),
    ],
)
def test_labels_as_people_and_programs_write_them(tmp_path, names, classes, positive):
    dataset = labelled(tmp_path, names)
    assert (dataset.classes, dataset.positive, dataset.left_out) == (classes, positive, ())
    assert warned(dataset, f"'{positive}' is taken as the positive") == bool(positive)


def test_na_among_classes_is_no_label_until_it_is_listed(tmp_path):
    dataset = labelled(tmp_path, ["a", "b", "NA"])
    assert reasons(dataset) == {"row 3": "no label"}
    assert warned(dataset, "labelled 'na' (1)")
    merged = labelled(tmp_path, ["a", "b", "NA"], classes={"ill": ["a", "b"], "well": "NA"})
    assert list(labels(merged).values()) == ["ill", "ill", "well"]


def test_a_label_that_is_a_measurement_is_refused(tmp_path):
    rng = np.random.default_rng(0)
    for values in (rng.normal(70, 10, 200).round(1), rng.normal(50, 15, 200).astype(int)):
        with pytest.raises(InputError, match=r"^.{,400}Studies need classes"):
            labelled(tmp_path, values)
    assert len(labelled(tmp_path, [*range(40)] * 5).classes) == 40


@pytest.mark.parametrize(
    "extra",
    [",Mean,1\n,SD,2\n,N,9", "Mean (SD):,0.5,1", "Average,a,1\nAverage,b,2\nMax,b,3", "Total,,1"],
)
def test_rows_of_statistics_are_left_out_and_people_called_max_are_not(tmp_path, extra):
    rows = "".join(f"{who},{'ab'[n % 2]},{n}.5\n" for n, who in enumerate(["Max", *"NPQRSTU"]))
    dataset = load(write(tmp_path / "t.csv", f"subject,label,x\n{rows}{extra}"))
    assert len(dataset.items) == 8
    assert set(reasons(dataset).values()) == {"a row of totals or statistics"}
    assert len(labelled(tmp_path, ["good", "average", "y", "n"] * 9).items) == 36


def test_a_note_that_holds_such_a_word_is_no_caption(tmp_path):
    notes = ["total"] * 6 + ["average cough", "total laryngectomy", "Mean (ill)"]
    rows = "".join(f"{note},ill,{n}.5\n" for n, note in enumerate(notes))
    assert [*reasons(load(write(tmp_path / "t.csv", f"note,label,x\n{rows}")))] == ["row 9"]


@pytest.mark.parametrize("ending", ["tsv.gz", "tsv.bz2", "tsv.xz"])
def test_a_compressed_table_with_a_target(tmp_path, ending):
    path = tmp_path / f"t.{ending}"
    pd.DataFrame({0: [0.5, 2], 1: [3, 4], "target": [1, 2]}).to_csv(path, sep="\t", index=False)
    for dataset in (load(path), load(tmp_path)):
        assert (dataset.table.tolist(), dataset.positive) == ([[0.5, 3], [2, 4]], "2")
    assert unlabelled_table(path, dataset.columns)[1].tolist() == [[0.5, 3], [2, 4]]
    path.write_bytes(path.read_bytes()[:-12])
    with pytest.raises(InputError, match="damaged or cut off"):
        load(path)


def test_a_table_headed_by_numbers(tmp_path):
    path = write(tmp_path / "t.csv", "0,1,2\n0,1,2\n0.5,7,1\n")
    with pytest.raises(InputError, match=r"no column called 'label'. Its columns .* 0, 1, 2"):
        load(path)
    assert load(path, columns={"label": 2}).table.tolist() == [[0, 1], [0.5, 7]]


def test_a_second_header_in_another_order_is_followed(tmp_path):
    path = write(tmp_path / "t.csv", "label,x,y\na,1,2\nY,Label,X\n4,b,3\n")
    assert load(path).table.tolist() == [[1, 2], [3, 4]]


def test_a_repeated_row_is_no_conflict_of_labels(tmp_path):
    for second, conflict in (("a", False), ("b", True)):
        path = write(tmp_path / "t.csv", f"file,label,x\np,a,1.5\nq,b,2.5\np,{second},1.5\n")
        assert warned(load(path), "labels differ") == conflict


def test_spellings_of_a_subject_stay_on_one_side(tmp_path):
    names = ["007", "7", "7.0", "P-01", "p1", "1-11", "11-1"]
    rows = "".join(f"{name},a,{n}\n" for n, name in enumerate(names))
    dataset = load(write(tmp_path / "t.csv", f"subject,label,x\n{rows}"))
    assert [item.group for item in dataset.items] == [*["007"] * 3, "P-01", "P-01", "1-11", "11-1"]
    assert warned(dataset, "'007' and '7' may be one person")


@pytest.mark.parametrize(
    ("header", "rule"), [("file", "folder"), ("file", "_(.)"), ("clip", "_(.)")]
)
def test_the_subject_is_found_in_a_rows_name(tmp_path, header, rule):
    path = write(tmp_path / "t.csv", f"{header},label,x\np/1_p,a,.1\np/2_p,a,.2\nq/1_q,b,.3\n")
    assert [item.subject for item in load(path, subject=rule).items] == ["p", "p", "q"]
    with pytest.raises(InputError, match="finds a subject in no row"):
        load(path, subject="(z)")
