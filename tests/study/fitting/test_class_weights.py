import pytest
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from optiresp.errors import InputError
from optiresp.study.fitting.class_weights import key_weights_by_position

WORDS = ["crackle", "normal", "wheeze"]


@pytest.mark.parametrize(
    ("classes", "given", "expected"),
    [
        (WORDS, {"wheeze": 5}, {0: 1, 1: 1, 2: 5}),
        (["1", "2", "3"], {"1": 20, "3": 2}, {0: 20, 1: 1, 2: 2}),
        (["1", "2", "3"], {1: 20}, {0: 20, 1: 1, 2: 1}),
        (["1", "10", "2"], {"2": 7}, {0: 1, 1: 1, 2: 7}),
        (WORDS, {0: 3}, {0: 3, 1: 1, 2: 1}),
        (WORDS, "balanced", "balanced"),
    ],
)
def test_a_weight_reaches_the_class_that_it_names(classes, given, expected):
    nested = make_pipeline(SVC(class_weight=given))
    key_weights_by_position(nested, classes)
    assert nested[-1].class_weight == expected


def test_a_name_that_is_no_class_is_refused():
    with pytest.raises(InputError, match="Did you mean 'wheeze'"):
        key_weights_by_position(SVC(class_weight={"weeze": 2}), WORDS)
