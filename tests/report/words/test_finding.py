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
    assert first.startswith("In accuracy against Random: TPE is better; MCMBO is undecided.")
    assert "Of them all, TPE does best, at +" in first
    assert "over 5 folds, TPE beats all 2 other methods at the 5% level." in said(results)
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


def test_an_undecided_study_gives_the_gap_that_it_could_have_found(tmp_path):
    def gap(items):
        text = said(classifier_results(tmp_path, items=items))
        return float(
            re.search(r"could have found, 80% of the time, is about (\S+) points", text)[1]
        )

    assert 2 < gap(120) / gap(1920) < 8  # sixteen times the subjects: about a quarter


@pytest.mark.parametrize(
    ("repeats", "covered"), [(1, "these trained models"), (4, "models trained on this data")]
)
def test_an_official_split_is_tested_and_says_what_the_claim_covers(tmp_path, repeats, covered):
    methods = [untuned(name, folds=1, train_share=0.6, split="official") for name in "ab"]
    text = said(classifier_results(tmp_path, methods, skill={"b": 4}, repeats=repeats))
    assert "b beats a" in text
    assert f"A verdict holds for {covered}" in text


def test_a_winner_that_names_one_class_is_reported_with_the_remedy(tmp_path):
    results = classifier_results(tmp_path)
    assert "one class" not in said(results)
    rows = results.predictions
    rows.loc[(rows.method == "tpe") & (rows.fold < 2), "predicted"] = "healthy"
    assert re.search(r"TPE named one class .* \(2 times\).*threshold: balanced", said(results))


@pytest.mark.parametrize("plain", ["untuned", "defaults"])
def test_a_winner_that_loses_to_the_untuned_model_is_reported_with_the_remedy(tmp_path, plain):
    methods, skill = ["tpe", "mcmbo", untuned(plain)], {"tpe": 0, "mcmbo": 4}
    text = said(classifier_results(tmp_path, methods, skill=skill, items=600, against=[plain]))
    assert re.search(
        r"\. TPE scored worse than the untuned model, by more than luck.*careful", text
    )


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
    assert "over 2 folds" in text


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
