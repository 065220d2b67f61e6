import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp.errors import InputError
from optiresp.study.file.loading import load_study
from optiresp.study.file.overrides import assign, parse_setting
from optiresp.study.file.yaml_file import MAX_BYTES, parse_document, read_document


def parsed(text):
    return parse_document(text, "s.yaml").content


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1e-4", 0.0001),
        ("1E3", 1000.0),
        ("0,5", 0.5),
        ("\u22122", -2),
        ("10_000", 10_000),
        ("007", "007"),
        ("1:30", "1:30"),
        ("1,000", "1,000"),
        ("'1e-4'", "1e-4"),
        ("\u201csvm\u201d", "svm"),
        ("Yes", True),
        ("~", None),
    ],
)
def test_a_value_is_what_its_author_meant(typed, meant):
    value = parsed(f"key: {typed}")["key"]
    assert (value, type(value)) == (meant, type(meant))


def test_a_name_stays_as_typed():
    assert parsed("name: 1.10\ndata: {positive: yes}") == {
        "name": "1.10",
        "data": {"positive": "yes"},
    }


WORDS = st.text("abcxyz", min_size=1, max_size=4)
LEAVES = st.none() | st.booleans() | st.integers() | st.floats(-1e30, 1e30) | WORDS
TREES = st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(WORDS, inner))


@given(TREES)
def test_json_reads_as_json(tree):
    assert parsed(json.dumps(tree)) == tree


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows(tmp_path, encoding):
    (tmp_path / "s.yaml").write_bytes("name: café\r\nseed: 3\r\n".encode(encoding))
    assert read_document(tmp_path / "s.yaml").content == {"name": "café", "seed": 3}


@pytest.mark.parametrize(("encoding", "noted"), [("cp1251", True), ("utf-8", False)])
def test_a_guessed_code_page_is_noted(tmp_path, encoding, noted):
    (tmp_path / "s.yaml").write_bytes("description: кашель\n".encode(encoding))
    notices = load_study(tmp_path / "s.yaml").notices
    assert ["save it as UTF-8" in notice for notice in notices] == [True] * noted


def test_numbers_in_quotes_are_numbers(tmp_path):
    (tmp_path / "s.yaml").write_text('validation: "0.25"\nfolds: "3"\n')
    study = load_study(tmp_path / "s.yaml").study
    assert (study.validation, study.folds) == (0.25, 3)


@pytest.mark.parametrize(
    "key", ["description", "methods", "tables", "figures", "tracking", "quick"]
)
def test_a_section_with_its_entries_commented_out_is_as_if_absent(tmp_path, key):
    (tmp_path / "blank.yaml").write_text(f"name: s\n{key}:\n  # to come\n")
    (tmp_path / "absent.yaml").write_text("name: s\n")
    assert load_study(tmp_path / "blank.yaml").study == load_study(tmp_path / "absent.yaml").study


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb:\n\tc: 2", "line 3: .* Use spaces"),
        ("a: 1\na: 2", "line 2, a: this key is given twice"),
        ("a: [1, 2\nb: 3", "from line 1"),
        ('a: "C:\\data\\x"', "single quotes"),
        ("a: {low: 0,5, high: 1}", "Write a decimal point"),
        ("a: !!python/object/apply:os.getcwd []", "is not supported"),
        ("a: " + "[" * 5000, "40 levels deep"),
        ("a: &a [*a]", "aliases"),
    ],
)
def test_a_fault_names_its_line_and_remedy(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text)


def test_aliases_cannot_multiply_without_limit():
    lines = ["k0: &k0 [x, x]"] + [f"k{n}: &k{n} [*k{n - 1}, *k{n - 1}]" for n in range(1, 38)]
    with pytest.raises(InputError, match="50,000 values"):
        parsed("\n".join(lines))


def test_a_huge_file_is_refused_unread(tmp_path):
    (tmp_path / "s.yaml").write_text("#" * (MAX_BYTES + 1))
    with pytest.raises(InputError, match="may hold 500,000 bytes"):
        read_document(tmp_path / "s.yaml")


def test_changing_one_use_of_an_alias_changes_no_other():
    content = parsed("a: &shared {x: 1}\nb: *shared\nc: {<<: *shared, y: 2}")
    assign(content, "b.x", 5)
    assert content == {"a": {"x": 1}, "b": {"x": 5}, "c": {"x": 1, "y": 2}}


@pytest.mark.parametrize(
    ("setting", "changed"),
    [
        ("model.C=1e2", {"model": {"name": "svm", "C": 100.0}}),
        ("optimisers=[tpe, cmbo]", {"optimisers": ["tpe", "cmbo"]}),
        ("optimisers.tpe.batch=2", {"optimisers": ["choa", {"name": "tpe", "batch": 2}]}),
        ("optimisers[0]=pso", {"optimisers": ["pso", "tpe"]}),
        ("data.positive=yes", {"data": {"positive": "yes"}}),
    ],
)
def test_a_dotted_key_reaches_into_names_and_lists(setting, changed):
    before = {"model": "svm", "optimisers": ["choa", "tpe"]}
    content = json.loads(json.dumps(before))
    assign(content, *parse_setting(setting))
    assert content == before | changed
