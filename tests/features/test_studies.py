"""The column patterns and published figures of the two studies that rank features."""

from collections import Counter

import pytest

from optiresp.features import feature_set
from optiresp.study.file.loading import load_study
from optiresp.study.file.views import axis_label
from optiresp.study.plan.inputs import Inputs
from optiresp.study.plan.planner import make_plan

COEFFICIENTS = "Time Spectral S-CONT MFCC MFCC-D MFCC-D2 C-CQT C-ENS C-STFT TN"


@pytest.fixture(scope="module")
def studies():
    files = {name: load_study(name) for name in ("feature-ranking", "wavelet-bispectrum")}
    return {name: (file.study, make_plan(file).methods) for name, file in files.items()}


@pytest.mark.parametrize(
    ("groups", "count"), [("all", 1), ("categories", 4), ("features", 15), (COEFFICIENTS, 116)]
)
def test_each_ranking_covers_every_column_of_both_sounds_once(studies, groups, count):
    patterns = {
        tuple(method.columns)
        for method in studies["feature-ranking"][1]
        if method.group in groups.split()
    }
    inputs = Inputs([{"name": "meister"}], ["breath", "cough"])
    uses = Counter(int(column) for own in patterns for column in inputs.kept(own))
    assert len(patterns) == count
    assert uses == dict.fromkeys(range(2 * feature_set("meister").shape[0]), 1)


def test_eighteen_classifiers_meet_both_spectra_by_patient_and_by_event(studies):
    methods = studies["wavelet-bispectrum"][1]
    for group, shortcuts in (("by-patient", []), ("by-event", ["split-by-item"])):
        own = [method for method in methods if method.group == group]
        assert len({(m.model["name"], m.features[0]["name"]) for m in own}) == 18 * 2
        assert all((m.shortcuts, m.folds) == (shortcuts, 10) for m in own)


def test_every_published_figure_of_a_pivot_stands_beside_one_of_ours(studies):
    for study, methods in studies.values():
        for table in (table for table in study.tables if table.kind == "pivot"):
            ours = {
                tuple(
                    ", ".join(axis_label(method, axis) for axis in axes)
                    for axes in (table.rows, table.columns)
                )
                for method in table.select(methods)
            }
            for claim in table.published:
                assert {(r, c) for r, row in claim.values.items() for c in row} <= ours
