"""Whatever a file holds, it loads or raises InputError."""

import gzip
import io
import random
import zipfile
from contextlib import suppress

import openpyxl
import pytest

from optiresp.data import describe, load, unlabelled, unlabelled_table
from optiresp.errors import InputError
from tests.data.making import wavs

HEADERS = ["label", "target", "file", "subject", "start", "end", "split", "id", "y", "X", "", "0"]
CELLS = [
    *("a", "b", "1", "001", "1.wav", "-", "+", "NA", "Mean", "SD", "train", "", " ", "label", "x"),
    *("0.5", "1,234", "1.234,5", "1e999", "-1e308", "1e308", "nan", "5%", "1_0", "0:01", "9" * 400),
    *(
        '"',
        "\n",
        ";",
        "\t",
        "(",
        "=A1",
        "#REF!",
        "\u0663",
        "\u00b2",
        "\u2212",
        "~",
        "../",
        "@",
        "'",
    ),
]
OPTIONS = [{}, {}, {"worksheets": "all"}, {"subject": "(.)"}, {"layout": "table"}, {"keep": "x"}]


def random_rows(rng):
    width = rng.randint(0, 4)
    header = ["label", "x", *rng.sample(HEADERS, width)]
    rng.shuffle(header)
    pools = [["1", "2.5", "3"], [*map(str, range(12))], ["1", "a", "1.wav"]] * 3 + [CELLS]
    usual = [rng.choice(pools) for _ in header]
    rows = [header] + [[*map(rng.choice, usual)] for _ in range(rng.choice([0, 3, 30, 30]))]
    for _ in range(rng.randint(0, 3)):
        odd = [
            "".join(rng.choices(CELLS, k=rng.randint(1, 2)))
            for _ in range(rng.randint(1, width + 3))
        ]
        rows.insert(rng.randint(0, len(rows)), rng.choice([odd, header[::-1]]))
    return rows


def damaged(rng, content):
    for _ in range(rng.choice([0, 0, 1, 3])):
        at = rng.randint(0, len(content))
        content = (
            content[:at] + rng.randbytes(rng.randint(0, 2)) + content[at + rng.randint(0, 9) :]
        )
    return content


def random_workbook(rng):
    book, saved, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for sheet in (book.active, book.create_sheet()):
        for row in random_rows(rng):
            sheet.append(row)
        top = rng.randint(1, 5)
        sheet.merge_cells(f"{rng.choice('AB')}{top}:{rng.choice('BG')}{top + rng.randint(0, 3)}")
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(name, damaged(rng, old.read(name)) if "sheet1" in name else old.read(name))
    return changed.getvalue()


def try_one(folder, seed):
    rng = random.Random(seed)
    path = folder / rng.choice(["t.csv"] * 6 + ["t.csv.gz", "t.xlsx"])
    text = "\n".join(map(rng.choice(",;\t").join, random_rows(rng)))
    content = text.encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")
    if path.suffix == ".xlsx":
        path.write_bytes(random_workbook(rng))
    else:
        path.write_bytes(damaged(rng, gzip.compress(content) if path.suffix == ".gz" else content))
    with suppress(InputError):
        unlabelled_table(path, ["x"])
    with suppress(InputError):
        unlabelled([path])
    with suppress(InputError):
        return describe(load(path, workers=1, **rng.choice(OPTIONS)).summary())


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::optiresp.errors.OptirespWarning")
def test_random_sheets_load_or_are_refused(tmp_path):
    wavs(tmp_path, "1.wav", "a.wav")
    assert 10 < sum(bool(try_one(tmp_path, seed)) for seed in range(80)) < 70


@pytest.mark.parametrize("cell", ["0" * 100_000 + "x", "a/" * 50_000, "(" * 100_000], ids="0/(")
def test_a_very_long_cell_is_refused(tmp_path, cell):
    for text in (f"file,label\n{cell},a", f"label,x\na,{cell}"):
        (tmp_path / "t.csv").write_text(text)
        with pytest.raises(InputError):
            load(tmp_path / "t.csv")
