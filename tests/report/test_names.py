"""Proper names for readers, the study's own for machines, and even decimals."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp.report.analysis.measures import listed
from optiresp.report.analysis.names import name_of
from optiresp.report.rendering.latex import as_latex
from optiresp.report.rendering.text import as_frame, as_markdown
from optiresp.report.table import Name, Number, Table
from optiresp.study.method import Method
from tests.report.reading import table
from tests.sample_results import classifier_results, untuned


@pytest.mark.parametrize(
    ("name", "optimiser", "axes", "shown"),
    [
        ("mcmbo", "mcmbo", ["mcmbo"], "MCMBO"),
        ("mcmbo-plus", "mcmbo-plus", ["mcmbo-plus"], "MCMBO-plus"),
        ("cmaes-svm", "cmaes", [], "CMA-ES-SVM"),
        ("de (weight=0.7)", "de", ["de (weight=0.7)"], "DE (weight=0.7)"),
        ("choa-2", "choa", ["choa-2"], "ChOA-2"),
        ("tpe boosting", "tpe", ["tpe"], "TPE boosting"),
        ("svm mfcc+lpcc 10", None, ["svm", "mfcc+lpcc", "10"], "SVM MFCC+LPCC 10"),
        ("svm, 5 folds", None, ["5"], "SVM, 5 folds"),
        ("my mcmbo", "mcmbo", ["my mcmbo"], "my mcmbo"),
        ("svm, as before", None, [], "svm, as before"),
        ("de", "pso", ["de"], "de"),
    ],
)
def test_only_the_names_of_a_methods_own_parts_become_proper(name, optimiser, axes, shown):
    method = Method(
        name,
        axes={f"axis{place}": label for place, label in enumerate(axes)},
        optimiser=optimiser and {"name": optimiser},
        model={"name": "svm"},
        features=[{"name": "mfcc"}, {"name": "lpcc"}],
    )
    assert (name_of(method), f"{name_of(method)}") == (name, shown)


def test_a_searchs_single_trial_is_named_after_it():
    single = Method("slno-single", axes={"optimiser": "slno-single"}, search_of="slno")
    assert f"{name_of(single)}" == "SLnO-single"


def test_readers_get_the_proper_name_and_csv_the_studys_own():
    name = Name("slno", "SLnO")
    table = Table("t", "T", ["Method", name], [[name + " (leaky)", Number(1.0, 0.5)]])
    for text in (as_markdown(table), as_latex(table)):
        assert (text.count("SLnO"), text.count("slno")) == (2, 0)
    assert as_frame(table).to_csv(index=False).split("\n")[:2] == [
        "Method,slno,slno sd,notes",
        "slno (leaky),1.0,0.5,T.",
    ]
    assert listed([name, "mine"]) == "SLnO and mine"


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([0.25, 0.123456, 0.0031], ["0.2500", "0.1235", "0.0031"]),
        ([1.0, 2.5], ["1.0", "2.5"]),
        ([120.0, 3e-9], ["1.20e+02", "3.00e-09"]),
        ([0.0, float("nan")], ["0", "undefined"]),
    ],
)
def test_a_column_has_even_decimals(values, texts):
    assert Table("t", "T", ["x"], [[value] for value in values]).texts() == [[t] for t in texts]


@given(st.lists(st.floats(-1e12, 1e12, allow_subnormal=False), min_size=1, max_size=6))
def test_even_decimals_cost_no_number_its_first_two_digits(values):
    texts = [text for (text,) in Table("t", "T", ["x"], [[value] for value in values]).texts()]
    assert len({len(text.partition("e")[0].partition(".")[2]) for text in texts}) == 1
    assert [float(text) for text in texts] == pytest.approx(values, rel=0.05, abs=0)


def test_our_numbers_have_the_decimals_of_the_claims_beside_them(tmp_path):
    claims = {"source": "A paper", "values": {"svm": {"accuracy": 97.93}, "knn": {"accuracy": 91}}}
    spec = {"name": "t", "metrics": ["accuracy"], "methods_in": "columns", "published": claims}
    results = classifier_results(tmp_path, [untuned("svm"), untuned("knn")], tables=[spec])
    ours, theirs = table(results, "t").texts()
    assert (ours[3], theirs[1:3]) == ("66.67 ± 0.00", ["97.93", "91.00"])
