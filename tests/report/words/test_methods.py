"""The methods section says what was done, and cites only what was used."""

from dataclasses import replace

from optiresp.report.contents import Contents
from optiresp.report.joined import contents_of
from optiresp.report.words.methods import methods_paragraph
from optiresp.report.words.parts import part_words, parts_words, space_words
from tests.sample_results import SPACE, benchmark_results, classifier_results, tuned, untuned


def test_settings_ranges_and_references_are_those_of_the_study(tmp_path):
    methods = [
        tuned("mcmbo", folds=2, ensemble=10, validation=3),
        tuned("de", folds=2, optimiser={"name": "de", "weight": 0.7}, evaluations=5),
        untuned("untuned", folds=2, model={"name": "svm", "C": 2.0}),
    ]
    text = methods_paragraph(Contents(classifier_results(tmp_path, methods, margin=0.03)))
    for fact in (
        "MCMBO (Awais et al. 2023)", "DE (Storn and Price 1997; weight 0.7, crossover 0.9)",
        "SVM (C default or 2)", "For DE, each search had 5 evaluations", space_words(SPACE),
        "For MCMBO, candidates were scored on 3 inner folds", "the 10 best were refitted",
        "against that of untuned", "within 3.0 points", "Left out 1 row",
    ):  # fmt: skip
        assert fact in text
    assert not any(unused in text for unused in ("Dehghani", "Chawla", "calibrated"))


def test_the_careful_recipes_winner_is_not_called_the_best_trials(tmp_path):
    careful = {"ensemble": 5, "diverse": True, "keep_defaults": True, "tune_by": "log_loss"}
    method = tuned("auto", folds=2, objectives=["log_loss"], calibrate=True, **careful)
    text = methods_paragraph(Contents(classifier_results(tmp_path, [method])))
    for fact in ("minimise log loss", "each of 5 stretches", "untuned model shared", "calibrated"):
        assert fact in text
    assert "5 best" not in text


def test_every_kind_of_variable_has_its_range():
    gamma = {"type": "float", "low": 0, "high": 1, "step": 0.25, "when": {"kind": ["dnn"]}}
    assert space_words(SPACE | {"gamma": gamma, "width": SPACE["units"]}) == (
        "rate from 0.0001 to 0.1 on a log scale; units and width from 5 to 255; "
        "kind among lstm and dnn; weights (2 values) from 0.01 to 0.99; "
        "gamma from 0 to 1 in steps of 0.25 when kind is dnn"
    )


def test_a_part_is_named_once_with_all_its_settings():
    uses = [{"name": "svm"}, {"name": "svm", "C": 2}, {"name": "knn"}, {"name": "svm", "C": 2}]
    assert parts_words(uses) == ["SVM (C default or 2)", "k-NN"]


def test_the_users_own_part_is_named_without_its_path_and_is_not_loaded():
    assert part_words({"name": "/home/me/gone.py:Wolf", "pack": 3}) == "Wolf (pack 3)"


def test_sources_other_data_and_problems_are_told_for_what_they_are(tmp_path):
    results = classifier_results(tmp_path, [untuned("svm", folds=3, split="sources")])
    audit = {"name": "ward", "trained_on": "clinic", "splits": {"test": {"covid": 3, "healthy": 4}}}
    other = replace(results, data=results.data | audit)
    text = methods_paragraph(Contents(replace(results, tested_on={"ward": other})))
    assert "each of the 3 sources in turn" in text
    assert "scored on ward" in text
    assert "gave 7 items: 3 covid and 4 healthy" in text
    assert "official" not in text
    assert "fitted on all of clinic" in methods_paragraph(Contents(other))
    sets = {name: replace(results, data=results.data | {"name": name}) for name in ("a", "b")}
    joined = replace(results, sets=sets, data=None, settings=results.settings | {"data": sets})
    text = methods_paragraph(contents_of(joined))
    assert all(fact in text for fact in ("2 data sets", "data set a (", "data set b (", "SVM"))
    text = methods_paragraph(Contents(benchmark_results(tmp_path)))
    assert "8 of the classic functions (Yao et al. 1999) in 10 dimensions" in text
