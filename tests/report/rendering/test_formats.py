import csv
import html
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from optiresp.report import write_tables
from optiresp.report.rendering.latex import as_latex, escaped
from optiresp.report.rendering.text import as_markdown
from optiresp.report.table import Number, Table
from tests.report.reading import HOSTILE
from tests.sample_results import classifier_results

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")),
    reason="pdflatex and pdftotext are not both on PATH",
)


@pytest.fixture(scope="module")
def hostile_tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    specs = [{"name": "a_1", "title": HOSTILE[2]}, {"name": "b", "kind": "confusion"}]
    write_tables(
        classifier_results(folder, HOSTILE, classes=HOSTILE, sources=HOSTILE, tables=specs)
    )
    return folder


def typeset(folder, body):
    """The text and the log of a bare article that holds `body`."""
    source = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (folder / "paper.tex").write_text(source, "ascii")
    command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    text = subprocess.check_output(["pdftotext", "-raw", "paper.pdf", "-"], cwd=folder)
    return text.decode(), done.stdout


@needs_latex
def test_every_table_compiles_with_no_package_and_labels_stay_text(hostile_tables):
    files = sorted(hostile_tables.glob("tables/*.tex"))
    text, log = typeset(hostile_tables, "".join(rf"\input{{tables/{f.name}}}" for f in files))
    assert len(files) == 10
    assert "<script>alert(1)</script>" in text
    assert "=1+1" in text
    assert re.search("a.?b & 5%", text)  # the default font draws its underscore as a rule
    assert "Overfull" not in log


@needs_latex
def test_a_long_wide_table_of_awkward_text_fits_its_pages(tmp_path):
    labels = [r"\input{x}", "[1]", "*", "$x^2$ ~#", "Müller-λ", "咳", "a\n\nb", "}", "word " * 30]
    rows = [[label, *[Number(-12.5, 1.25)] * 12] for label in labels * 8]
    header = ["Method", *(f"optimiser number {n}" for n in range(12))]
    text, log = typeset(tmp_path, as_latex(Table("t", "Title", header, rows, ["50% & more"])))
    assert text.count("12.5") == 72 * 12
    assert "[U+54B3]" in text
    assert not re.search("Overfull|too large", log)


@needs_latex
def test_six_columns_are_one_tabular_that_fits_the_page(tmp_path):
    tables = []
    for cell in (Number(0.845, 0.021, ".3f"), Number(-1.5e-9, 2e-10), Number(100.0, 12.5, ".1f")):
        for names in (["Auto", "MCMBO", "Random", "untuned"], ["Medium Gaussian SVM"] * 4):
            rows = [[label, *[cell] * 5] for label in ("AUC", "Sensitivity (%), paper's claim")]
            tables.append(as_latex(Table("t", "T", ["Metric", *names, "Majority class"], rows)))
    assert [table.count("Metric") for table in tables] == [1] * 6
    assert "Overfull" not in typeset(tmp_path, "".join(tables))[1]


@given(st.text("a-\\{}$%&#_^~<[*\n\x00é±λ咳"))
def test_latex_is_ascii_with_balanced_braces_and_no_live_character(text):
    bare = re.sub(r"\$[^$]*\$", "", re.sub(r"\\[^a-zA-Z]", "", escaped(text)))
    assert bare.isascii()
    assert bare.count("{") == bare.count("}")
    assert not set(bare) & set("%&#$_^~")


def test_no_cell_of_any_csv_is_a_formula(hostile_tables):
    found = set()
    for path in hostile_tables.rglob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            found |= {cell for row in csv.reader(file) for cell in row}
    assert {"'=1+1", HOSTILE[0], HOSTILE[2], "undefined"} <= found
    assert not [cell for cell in found if cell.startswith(("=", "@", "+"))]


@given(st.sampled_from(HOSTILE) | st.text("ab_*|`[]()<>&\\!#~$-", min_size=1))
def test_markdown_renders_a_label_as_itself(label):
    page = MarkdownIt().enable("table").render(as_markdown(Table("t", "T", ["h"], [[label]])))
    (cell,) = re.findall("<td>(.*)</td>", page)
    assert "<" not in cell
    assert html.unescape(cell) == label


def test_a_number_that_rounds_to_zero_has_no_minus():
    assert str(Number(-0.0001, style=".2f")) == "0.00"


def test_p_values_keep_three_decimals():
    printed = [str(Number(p, style=".3f", least=0.001)) for p in (1.0, 0.0312, 9.4e-5)]
    assert printed == ["1.000", "0.031", "<0.001"]
