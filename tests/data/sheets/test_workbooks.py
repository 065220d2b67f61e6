import openpyxl
import pytest

from optiresp.data import OptionError, left_out_lines, load, unlabelled_table
from optiresp.errors import InputError, OptirespWarning
from tests.data.making import warned


def book(**worksheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for name, rows in worksheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return made


@pytest.fixture
def path(tmp_path):
    return tmp_path / "t.xlsx"


@pytest.fixture
def sites(path):
    made = book(
        Notes=[["About this file"]],
        Leeds=[["label", "x", "y"], ["a", 1, 2], ["b", 3, 4]],
        York=[["York, May"], ["Y", "Class", "X"], [6, "a", 5]],
        Old=[["label", "x", "y"], ["b", 7, 8]],
        Empty=[],
    )
    made["Old"].sheet_state = "hidden"
    made.save(path)
    return path


def test_every_worksheet_that_is_not_read_is_named_and_counted(sites):
    dataset = load(sites)
    assert dataset.table.tolist() == [[1, 2], [3, 4]]
    assert warned(dataset, "'Leeds' is read, and not 'Notes', 'York', 'Old'")
    assert left_out_lines(dataset.summary()) == [
        "3 worksheets: Notes (other headers), York (not chosen), Old (hidden)"
    ]
    with pytest.warns(OptirespWarning, match="'York'"):
        assert len(unlabelled_table(sites, ["x", "y"])[0]) == 2


def test_worksheets_are_picked_or_joined_by_header(sites):
    joined = load(sites, worksheets="all")
    assert joined.table.tolist() == [[1, 2], [3, 4], [5, 6]]
    assert [item.source for item in joined.items] == ["leeds", "leeds", "york"]
    assert load(sites, worksheets="old").table.tolist() == [[7, 8]]
    with pytest.raises(OptionError, match="Did you mean 'York'"):
        load(sites, worksheets=["Leeds", "Yrok"])


def test_worksheets_called_train_and_test_are_the_split_and_errors_name_them(path):
    head = ["label", "x"]
    book(Train=[head, ["a", 1]], Test=[head, ["b", 2]]).save(path)
    assert [item.split for item in load(path, worksheets="all").items] == ["train", "test"]
    book(Train=[head, ["a", 1]], Test=[head, ["b", "1,234"]]).save(path)
    with pytest.raises(InputError, match="worksheet 'Test', row 2: '1,234' could be"):
        load(path, worksheets="all")


def test_merged_cells_and_a_header_of_two_rows(path):
    made = book(
        Data=[
            ["Patient", "Label", "MFCC", None, "Pitch", None],
            [None, None, "mean", "SD", "mean", "SD"],
            ["p", "a", 1, 2, 3, 4],
            [None, None, 5, 6, 7, 8],
            ["q", "b", 9, 8, 7, 6],
        ]
    )
    for cells in ("A1:A2", "B1:B2", "C1:D1", "E1:F1", "A3:A4", "B3:B4"):
        made["Data"].merge_cells(cells)
    made.save(path)
    dataset = load(path)
    assert dataset.columns == ("MFCC mean", "MFCC SD", "Pitch mean", "Pitch SD")
    assert [item.subject + item.label for item in dataset.items] == ["pa", "pa", "qb"]
    assert unlabelled_table(path, dataset.columns)[1].tolist() == dataset.table.tolist()


def test_hidden_cells_formulas_errors_and_side_notes_are_told(path):
    rows = [["a", 1, "=B2*2"], ["b", 2, "=B3*2", None, "ask"], ["#REF!", 3], ["b", "#DIV/0!"]]
    made = book(Data=[["label", "x", "twice"], *rows, ["a", 4]])
    made["Data"].row_dimensions[3].hidden = made["Data"].column_dimensions["B"].hidden = True
    made.save(path)
    dataset = load(path)
    assert dataset.table.tolist() == [[1], [2], [4]]
    for words in ("hidden rows", "hidden columns", "no stored result (2)"):
        assert warned(dataset, words)
    assert left_out_lines(dataset.summary()) == [
        "2 rows: no label (1), not a finite number (1)",
        "2 columns: twice (mostly not numbers), column 5 (mostly not numbers)",
    ]
