"""A slip gets its file, line, cause and remedy, with exit status 2, before any work."""

from pathlib import Path

import pytest

from tests.commands import write_table

CLASSIFIER = "name: mine\ndata: synthetic-cough\nfeatures: mfcc\nmodel: svm\n"
OBJECTIVE = "objective: own.py:loss\noptimisers: [cmbo]\nspace:\n"
X = "  x: {type: float, low: 0, high: 1}\n"


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (CLASSIFIER + "evaluatons: 5", "line 5, evaluatons", "Did you mean 'evaluations'?"),
        (CLASSIFIER + "optimisers:\n- tpe\n- cmob", "line 7, optimisers[1]", "mean 'cmbo'?"),
        (CLASSIFIER + "optimisers: tpe, cmbo", "line 5", "square brackets"),
        (CLASSIFIER + "folds: five", "line 5, folds", "a whole number"),
        (CLASSIFIER + "folds: 1", "line 5, folds", "at least 2"),
        (CLASSIFIER + "evaluations: 0", "line 5, evaluations", "at least 1"),
        (CLASSIFIER + "metric: acuracy", "line 5, metric", "mean 'accuracy'?"),
        (CLASSIFIER + "shortcuts: [select-on-tests]", "line 5", "mean 'select-on-test'?"),
        (CLASSIFIER + "space: {c: {type: float, low: 1, high: 2}}", "line 5", "mean 'C'?"),
        (CLASSIFIER + "optimisers: mcmbo\npopulation: 1", "line 5", "at least"),
        (CLASSIFIER + "optimisers: cmbo\nmetric: [auc, f1]", "line 5", "objective"),
        (CLASSIFIER + "tracking: {enable: no}", "line 5, tracking.enable", "mean 'enabled'?"),
        (CLASSIFIER + "methods:\n- {model: knn, smot: yes}", "line 6, methods[0]", "'smote'?"),
        (CLASSIFIER.replace("mfcc", "mfc"), "line 3, features", "mean 'mfcc'?"),
        (CLASSIFIER.replace("mfcc", "mfcc-frames"), "line 4, model", "takes a vector"),
        (CLASSIFIER.replace("svm", "smv"), "line 4, model", "mean 'svm'?"),
        (CLASSIFIER.replace("svm", "{name: svm, C: -1}"), "line 4, model", "'C'"),
        (CLASSIFIER.replace("-cough", "-couhg"), "line 2, data", "mean 'synthetic-cough'?"),
        (CLASSIFIER.replace("synthetic-cough", "./sound"), "line 2, data", "sounds"),
        (CLASSIFIER.replace("mine", "../mine"), "line 1, name", "cannot be a path"),
        (OBJECTIVE + "  x: {type: float, low: 2, high: 1}", "line 4, space.x.low", "is empty"),
        (OBJECTIVE + "  x: {type: flaot, low: 0, high: 1}", "line 4", "mean 'float'?"),
        (OBJECTIVE + X.replace("x", "value", 1), "line 4, space.value", "Rename"),
        (OBJECTIVE + X + "model: svm", "line 5, model", "has no `model`"),
        (OBJECTIVE + X + "start: {x: 3}", "line 5, start", "from 0.0 to 1.0"),
        (OBJECTIVE.replace("loss", "los") + X, "line 1, objective", "mean 'loss'?"),
        (OBJECTIVE.replace("own", "onw") + X, "line 1, objective", "mean 'own.py'?"),
        ("", "s.yaml", "optiresp init"),
    ],
    ids=lambda value: value.splitlines()[-1][:30] if value else "empty",
)
def test_a_slip_in_the_file(optiresp, text, place, cause):
    Path("s.yaml").write_text(text)
    Path("own.py").write_text("def loss(params): return 0")
    Path("sounds").mkdir()
    ended = optiresp("run", "s.yaml")
    assert (ended.status, ended.out) == (2, "")
    assert ended.err.startswith("error: s.yaml")
    assert place in ended.err
    assert cause in ended.err
    assert {path.name for path in Path().iterdir()} == {"s.yaml", "own.py", "sounds"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run odce", "Did you mean 'odec'?"),
        ("run odec --set folds", "KEY=VALUE"),
        ("run odec --set fold=3", "--set fold, fold: there is no such key. Did you mean 'folds'?"),
        ("run odec --data no/such/folder", "--data"),
        ("run odec --workers 0", "workers"),
        ("run odec --data table.csv", "--set data.positive="),
        ("check odec --data table.csv --set data.positive=il", "mean 'ill'?"),
        ("data no/such/folder", "no/such"),
        ("features mfc synthetic-cough -o f.csv", "mean 'mfcc'?"),
        ("features mfcc synthetic-cough -o no/f.csv", "a folder that exists"),
        ("report .", "not a result folder"),
        ("predict . a.wav", "no exported model"),
        ("list modles", "mean 'models'?"),
        ("init table.csv", "exists already"),
    ],
)
def test_a_slip_in_the_command(optiresp, arguments, cause):
    write_table("table.csv", classes=("ill", "worse"))  # Neither is plainly the positive one.
    ended = optiresp(*arguments.split())
    assert (ended.status, ended.out) == (2, "")
    assert cause in ended.err
    assert [path.name for path in Path().iterdir()] == ["table.csv"]
