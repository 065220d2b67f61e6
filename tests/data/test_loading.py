from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp.data import Item, OptionError, check_options, describe, left_out_lines, load, tree
from optiresp.data.selection import subset
from optiresp.errors import InputError
from tests.data.making import labels, reasons, warned, wavs, write


@pytest.fixture
def three(tmp_path):
    wavs(tmp_path, "asthma/1.wav", "copd/2.wav", "healthy/3.wav")
    return tmp_path


def test_classes_are_picked_or_merged(three):
    assert (load(three).classes, load(three).positive) == (("asthma", "copd", "healthy"), None)
    picked = load(three, classes=["COPD", "healthy"], positive="Copd")
    assert (picked.positive, reasons(picked)) == ("copd", {"asthma/1.wav": "class not in use"})
    merged = load(three, classes={"ill": ["asthma", "copd"], "well": "healthy"})
    assert list(labels(merged).values()) == ["ill", "ill", "well"]


@pytest.mark.parametrize(
    ("first", "second", "positive"),
    [("covid", "not_covid", "covid"), ("0", "1", "1"), ("dry", "wet", None)],
)
def test_the_positive_class_is_never_guessed_in_silence(tmp_path, first, second, positive):
    wavs(tmp_path, f"{first}/1.wav", f"{second}/2.wav")
    assert load(tmp_path).positive == positive
    assert warned(load(tmp_path), "Set the option 'positive'")
    assert not warned(load(tmp_path, positive=second), "Set the option 'positive'")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"positve": "copd"}, "Did you mean 'positive'"),
        ({"positive": "copd"}, "needs two classes"),
        ({"classes": ["astma"]}, "Did you mean 'asthma'"),
        ({"limit": 1.5}, "whole number"),
        ({"part": "train"}, "no item is marked 'train'"),
        ({"layout": "icbi"}, "Did you mean 'icbhi'"),
        ({"sounds": ["cough", "breath"]}, "has one sound"),
        ({"subject": "(("}, "regular expression"),
    ],
)
def test_a_bad_option_is_named(three, options, message):
    with pytest.raises(OptionError, match=message) as raised:
        load(three, **options)
    assert raised.value.key == next(iter(options))


def test_a_preferred_option_that_does_not_fit_is_dropped_with_a_notice(three):
    dataset = load(three, preferred={"task": "binary", "sounds": ["cough", "breath"]})
    assert (len(dataset.items), dataset.sounds) == (3, ("cough",))
    assert warned(dataset, "'task: binary' does not apply")
    assert warned(dataset, "taken as 'cough'")


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["20200413/20200413.tar.gz.aa"], r"cat 20200413/20200413.tar.gz.\* \| tar -xzf -"),
        (["public_dataset.zip"], "is an archive. Extract it"),
        (["1.wav", "2.wav"], "2 audio files, but no labels"),
        (["covidwebnocough/a.wav", "wav/1_2.0_1_p1_3.wav"], r"several sets \(sprsound, cambridge"),
        (["notes.txt"], "holds no audio files"),
    ],
)
def test_a_folder_with_no_layout_gets_advice(tmp_path, names, message):
    for name in names:
        write(tmp_path / name, "x")
    with pytest.raises(InputError, match=message):
        load(tmp_path)


def test_a_mistyped_name_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'synthetic-lung'"):
        check_options("synthetic-lnug")


def test_a_loop_of_links_ends_and_too_many_files_are_refused(three, monkeypatch):
    (three / "copd/loop").symlink_to(three)
    assert len(load(three).items) == 3
    monkeypatch.setattr(tree, "MOST_FILES", 2)
    with pytest.raises(InputError, match="over 2 files"):
        load(three)


@given(
    st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 15)), min_size=1, max_size=60),
    st.integers(2, 60),
)
def test_a_limit_keeps_whole_groups_and_every_class(rows, limit):
    items = [Item(str(at), label, group=str(group)) for at, (label, group) in enumerate(rows)]
    kept = subset(items, limit, seed=0)
    sizes = Counter(item.group for item in items)
    assert all(sizes[group] == n for group, n in Counter(item.group for item in kept).items())
    assert {item.label for item in kept} == {item.label for item in items}
    assert len(kept) >= min(limit, len(items))


def test_what_is_left_out_is_counted_from_any_releases_summary():
    summary = load("iris", classes=["setosa", "virginica"], limit=40).summary()
    lines = ["50 rows: class not in use (50)", "60 rows: by the option 'limit'"]
    assert left_out_lines(summary) == lines
    released = {key: summary[key] for key in summary if not key.startswith(("left_out_", "set_"))}
    assert left_out_lines(released) == lines[:1]
    assert lines[0] in describe(released)
