import re
from dataclasses import replace

import pytest

from optiresp.report.contents import Contents
from optiresp.report.words.finding import finding
from optiresp.report.words.methods import methods_paragraph
from tests.report.reading import cells, table
from tests.sample_results import classifier_results, objective_results, tuned, unfinished, untuned


def said(results):
    return " ".join(finding(Contents(results)))


def test_a_clear_winner_is_named_in_the_first_sentence(tmp_path):
    results = classifier_results(tmp_path, skill={"tpe": 4}, items=600, synthetic=False)
    first = finding(Contents(results))[0]
    assert first.endswith("over 5 folds, tpe beats all 2 other methods at the 5% level.")
    pairs = cells(table(results, "comparison-pairs"))
    assert {pair for pair, row in pairs.items() if row["Verdict"] == "better"} == {
        ("tpe", "mcmbo"),
        ("tpe", "random"),
    }


def test_two_good_methods_beat_a_poor_one_and_neither_wins(tmp_path):
    text = said(classifier_results(tmp_path, "abc", skill={"a": 3, "b": 3, "c": 0}, items=600))
    assert re.search("2 of the 3 differences in accuracy hold .*: (a and b|b and a) beat c", text)
    assert "No method is shown to beat all the others." in text


def test_where_lower_is_better_the_lowest_wins(tmp_path):
    spec = {"name": "t", "kind": "comparison", "metric": "fnr"}
    results = classifier_results(tmp_path, "ab", skill={"b": 4}, items=600, tables=[spec])
    assert "b beats a" in said(results)


@pytest.mark.parametrize(("direction", "winner"), [("minimise", "a"), ("maximise", "b")])
def test_an_objective_is_won_in_its_own_direction(tmp_path, direction, winner):
    results = objective_results(tmp_path, "ab", offset={"b": 1}, directions=[direction], repeats=4)
    assert f"{winner} beats" in said(results)


def test_too_few_repeats_are_said_to_be_so_and_the_number_given_does(tmp_path):
    def study(repeats):
        return said(objective_results(tmp_path, "abc", offset={"b": 1, "c": 2}, repeats=repeats))

    assert "4 runs are too few to tell: it takes at least 5 (repeats: 5)." in study(4)
    assert "a beats all 2 other methods" in study(5)


def test_too_few_folds_are_said_to_be_so(tmp_path):
    text = said(classifier_results(tmp_path, [tuned(name, folds=3) for name in "ab"]))
    assert "3 folds are too few to tell: it takes at least 5 (folds: 5)." in text


def test_a_gap_that_repeats_cannot_settle_asks_for_more_subjects(tmp_path):
    text = said(classifier_results(tmp_path, "ab", skill={"b": 1.4}, repeats=4))
    assert re.search(r"more repeats would only reuse it, but about \d+ times as many subj", text)


def test_repeats_of_an_official_split_are_one_test_set(tmp_path):
    methods = [untuned(name, folds=1, train_share=0.6, split="official") for name in "ab"]
    text = said(classifier_results(tmp_path, methods, skill={"b": 4}, repeats=10))
    assert "no difference in accuracy" in text
    assert "One official split is too few to tell" in text


def test_leaky_methods_and_other_splits_take_no_part(tmp_path):
    methods = ["a", "b", tuned("c", folds=3), tuned("peek", shortcuts=["select-on-test"])]
    results = classifier_results(tmp_path, methods, skill={"c": 9, "peek": 9})
    assert {method.name for method in Contents(results).comparison.methods} == {"a", "b"}
    assert "This leaves out c." in said(results)
    assert "1 leaky method takes no part" in said(results)


def test_a_study_of_nothing_but_shortcuts_compares_nothing(tmp_path):
    methods = [tuned(name, shortcuts=["split-by-item"]) for name in "ab"]
    assert said(classifier_results(tmp_path, methods)).startswith("Every method takes a leaky")


def test_guessing_is_not_shown_to_beat_the_majority_class(tmp_path):
    results = classifier_results(tmp_path, ["guess", "good"], skill={"guess": 0, "good": 5})
    assert "the majority class scores 66.7%; good is shown to beat that." in said(results)


def test_an_unfinished_study_compares_only_the_folds_that_are_shared(tmp_path):
    results = classifier_results(tmp_path)
    assert said(unfinished(results, 0)).startswith("No fold has finished yet")
    text = said(unfinished(results, 7))
    assert text.startswith("On synthetic data so far, no difference")
    assert "2 folds are too few to tell: it takes at least 5, and the study plans 5." in text


def test_the_methods_paragraph_states_protocol_seed_and_versions(tmp_path):
    results = classifier_results(tmp_path, seed=7, repeats=2)
    text = methods_paragraph(Contents(results))
    for fact in (
        "120 items from 60 subjects", "5 stratified folds, repeated 2 times", "12 evaluations",
        "20% of each training part", "Holm", "seed 7", "optiresp 0.1.0",
    ):  # fmt: skip
        assert fact in text
    nameless = replace(results, items=results.items.assign(subject=""))
    assert "Subjects are unknown" in methods_paragraph(Contents(nameless))
