import openpyxl
import pytest

from optiresp.data import load
from optiresp.data.sheets import delimited, workbooks
from optiresp.errors import InputError
from tests.data.making import labels, reasons, warned, wavs, write

TEXT = """file,label,subject,split,source,start,end
audio/café 1.wav,wet cough,007,train,phone,0.05,0.2
audio/2.wav,dry,7,train,phone,,
audio/3.wav,dry,8,test,laptop,0.125,
"""
ITEMS = [
    ("audio/café 1.wav@0.05-0.2", "wet cough", "007", "train", "phone", 0.15),
    ("audio/2.wav", "dry", "7", "train", "phone", 0.25),
    ("audio/3.wav@0.125-end", "dry", "8", "test", "laptop", 0.125),
]
HEADER, _, BODY = TEXT.partition("\n")
SEMICOLONS = TEXT.replace(",", ";").replace("0.", "0,")


@pytest.fixture
def root(tmp_path):
    wavs(tmp_path / "audio", "café 1.wav", "2.wav", "3.wav")
    return tmp_path


def described(dataset):
    return [
        (i.name, i.label, i.subject, i.split, i.source, round(i.clips["sound"].seconds, 6))
        for i in dataset.items
    ]


SAVED = {
    "plain": TEXT.encode(),
    "mark": TEXT.encode("utf-8-sig"),
    "unicode text": TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": SEMICOLONS.encode("cp1252"),
    "sep line": f"sep=;\n{SEMICOLONS}".encode(),
    "headers": f" File Name ,LABEL,Patient_ID, Split,Source,Start (s),end\n{BODY}".encode(),
    "labels": TEXT.replace("wet cough", " Wet  COUGH").replace("dry,7,t", "Dry ,7,T").encode(),
    "empty rows": ("\n,,,,,,\n" + TEXT.replace("\n", "\n,,,,,,\n\n")).encode(),
    "title": f"Coughs, by file and label\nLabel,,,,,,\n\n{TEXT}".encode(),
    "header again": f"{TEXT}{HEADER}\n".encode(),
    "backslashes": TEXT.replace("audio/", ".\\audio\\").encode(),
    "another machine": TEXT.replace("audio/", "C:\\Users\\me\\AUDIO\\").encode(),
    "bare names": TEXT.replace("audio/", "").replace(".wav", "").encode(),
    "kept as text": TEXT.replace("007", '"=""007"""').encode(),
    "clock": TEXT.replace("0.05", "0:00:00.05").encode(),
    "short rows": TEXT.replace(",,\n", "\n").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_items(root, way):
    (root / "m.csv").write_bytes(SAVED[way])
    dataset = load(root / "m.csv")
    assert (dataset.layout, described(dataset)) == ("manifest", ITEMS)
    assert warned(dataset, "cp1252") == (way == "code page")


def test_a_workbook_with_a_cover_sheet_and_padded_numbers(root):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet()
    for row in (["Coughs"], [], HEADER.split(",")):
        sheet.append(row)
    sheet.append(["audio/café 1.wav", "wet cough", 7, "train", "phone", 0.05, 0.2])
    sheet.append(["audio/2.wav", "dry", 7.0, "train", "phone"])
    sheet.append(["audio/3.wav", "dry", "8", "test", "laptop", 0.125])
    sheet["C4"].number_format = "000"
    book.save(root / "m.xlsx")
    assert described(load(root / "m.xlsx")) == ITEMS


def test_a_folder_stands_for_its_one_manifest(root):
    write(root / "notes.txt", "Recorded in May.")
    write(root / "m.csv", TEXT)
    assert described(load(root)) == ITEMS
    write(root / "other.csv", TEXT)
    with pytest.raises(InputError, match=r"several files .*m.csv, other.csv"):
        load(root)


def test_the_users_own_headers(root):
    path = write(root / "m.csv", "clip,label,dx\naudio/2.wav,x,a\naudio/3.wav,x,b\n")
    dataset = load(path, columns={"file": "clip", "label": "DX"})
    assert labels(dataset) == {"audio/2.wav": "a", "audio/3.wav": "b"}


def test_rows_that_cannot_be_used_are_listed(root):
    wavs(root, "again/3.wav")
    rows = "audio/2.wav,a,\nelsewhere/2.wav,b,\n3.wav,b,\nagain/3.wav,N/A,\n,b,\naudio/3.wav,b,9"
    assert reasons(load(write(root / "m.csv", f"file,label,start\n{rows}"))) == {
        "elsewhere/2.wav": "missing file",
        "3.wav": "ambiguous name",
        "again/3.wav": "no label",
        "line 6": "no file name",
        "audio/3.wav@9-end": "outside its recording",
    }


def test_excerpts_of_one_recording_stay_together(root):
    rows = "file,label,start (ms),end (ms)\naudio/2.wav,a,0,100\naudio/2.wav,b,100,200\n"
    first, second = load(write(root / "m.csv", rows)).items
    assert (first.group, second.name) == (second.group, "audio/2.wav@0.1-0.2")


def test_sounds_are_joined_by_subject(root):
    rows = "audio/2.wav,a,p,Cough\naudio/3.wav,a,p,breath\naudio/café 1.wav,b,q,cough\n"
    path = write(root / "m.csv", f"file,label,subject,sound\n{rows}")
    joined = load(path, sounds=["breath", "cough"])
    assert [clip.path.name for clip in joined.items[0].clips.values()] == ["3.wav", "2.wav"]
    assert reasons(joined) == {"audio/café 1.wav": "missing sound"}
    assert (len(load(path, sounds="cough").items), len(load(path).items)) == (2, 3)
    assert warned(load(path), "are pooled")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("label", "lable"), "no column called 'label'. Did you mean 'lable'"),
        (TEXT.replace("source", "Label"), "line 1: two columns are called 'label'"),
        (TEXT.replace("0.05,0.2", "0,05,0,2"), "line 2: there are 9 cells under 7 headers"),
        (TEXT.replace("audio/2", '\n\n"audio/2'), "line 5: a quote is never closed"),
        (TEXT.replace("test", "tset"), "line 4: no split is called 'tset'. Did you mean 'test'"),
        (TEXT.replace("0.05", "soon"), "line 2: 'start' must be in seconds"),
        (TEXT.replace("0.05", "#REF!"), "line 2: 'start' must be in seconds"),
        ("", "is empty"),
        (HEADER, "no usable item"),
        (HEADER + ",x" * 100_000, "over 100,000 columns"),
    ],
    ids=lambda _: "",
)
def test_a_faulty_manifest_names_the_cause(root, text, message):
    with pytest.raises(InputError, match=message):
        load(write(root / "m.csv", text))


def test_limits_and_damaged_workbooks(root, monkeypatch):
    with pytest.raises(InputError, match="not a workbook"):
        load(write(root / "m.xlsx", TEXT))
    openpyxl.Workbook().save(root / "m.xlsx")
    monkeypatch.setattr(workbooks, "LARGEST_WORKBOOK", (root / "m.xlsx").stat().st_size)
    with pytest.raises(InputError, match="unpacks to over"):
        load(root / "m.xlsx")
    monkeypatch.setattr(delimited, "MOST_ROWS", 2)
    with pytest.raises(InputError, match="the limit is 2 rows"):
        load(write(root / "m.csv", TEXT))


def test_a_number_finds_the_file_whose_zeros_a_spreadsheet_dropped(tmp_path):
    wavs(tmp_path, "a/001.wav", "a/002.wav", "a/010.wav", "a/03.wav", "b/003.wav")
    dataset = load(write(tmp_path / "m.csv", "file,label\n1,+\n2.0,-\n10,+\n3,-\n100,-\n"))
    assert labels(dataset) == {"a/001.wav": "+", "a/002.wav": "-", "a/010.wav": "+"}
    assert reasons(dataset) == {"3": "ambiguous name", "100": "missing file"}
