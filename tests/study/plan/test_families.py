from collections import Counter

import pytest

from optiresp.study.plan.families import band_families, column_families
from optiresp.study.plan.inputs import Inputs


@pytest.mark.parametrize(
    ("columns", "families"),
    [
        ("mfcc1 mfcc2 zcr_mean zcr_std", "mfcc mfcc zcr zcr"),
        ("mfcc1_mean mfcc2_mean rms.1", "mfcc mfcc rms"),
        ("f_low_1 f_low_2 f_high_1", "f_low f_low f_high"),
        ("x1 x2 x3", "x1 x2 x3"),
        ("0 1", "0 1"),
        ("größe_1 größe_2 7", "größe größe unnamed"),
        ("cough:a_1 cough:a_2 breath:a_1", "cough:a cough:a breath:a"),
        ("a_x_1 a_x_2 a_x_3 a_y_1 a_y_2 a_y_3 b1 b2 b3", "a_x a_x a_x a_y a_y a_y b b b"),
    ],
)
def test_families_follow_the_names(columns, families):
    assert column_families(columns.split()) == families.split()


@pytest.mark.parametrize(("features", "count"), [("odec", 8), ("meister", 15), ("lpcc", 2)])
def test_the_papers_features_fall_into_their_families(features, count):
    assert len(set(column_families(Inputs([{"name": features}], []).columns))) == count


def test_bands_fall_into_runs_of_neighbours():
    assert Counter(band_families(32)) == {f"bands_{at}_to_{at + 3}": 4 for at in range(0, 32, 4)}
    assert len(set(band_families(3))) == 3
