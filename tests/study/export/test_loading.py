import json
import os
import shutil

import numpy as np
import pytest
import skops.io
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import VotingClassifier
from sklearn.gaussian_process import GaussianProcessClassifier
from sklearn.gaussian_process.kernels import Matern, WhiteKernel
from sklearn.model_selection import GridSearchCV, StratifiedKFold, TunedThresholdClassifierCV
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import FunctionTransformer

from optiresp.errors import InputError
from optiresp.study.exported import ExportedModel, _is_trusted
from tests.stored.test_format_1 import STORED


@pytest.fixture
def model(tmp_path):
    return shutil.copytree(STORED / "results/classifier/model", tmp_path / "model")


def test_a_function_hidden_in_the_pipeline_is_refused(model):
    skops.io.dump([FunctionTransformer(os.getcwd)], model / "pipelines.skops")
    with pytest.raises(InputError, match=r"getcwd.*--trust"):
        ExportedModel(model)


@pytest.mark.parametrize("file", ["pipelines.skops", "model.json"])
def test_a_damaged_file_is_named(model, file):
    (model / file).write_bytes((model / file).read_bytes()[:100])
    with pytest.raises(InputError, match=f"{file}' is damaged"):
        ExportedModel(model)


def test_a_later_format_asks_for_an_upgrade(model):
    about = json.loads((model / "model.json").read_text())
    (model / "model.json").write_text(json.dumps(about | {"format_version": 99}))
    with pytest.raises(InputError, match="Upgrade optiresp"):
        ExportedModel(model)


CLASSIFIERS = [
    KNeighborsClassifier(),
    KNeighborsClassifier(algorithm="ball_tree", metric="manhattan"),
    GaussianProcessClassifier(Matern() + WhiteKernel(), optimizer=None),
    CalibratedClassifierCV(GaussianNB(), cv=2),
    MLPClassifier(3, max_iter=2),
    VotingClassifier([("bayes", GaussianNB())], voting="soft"),
    GridSearchCV(GaussianNB(), {"var_smoothing": [1]}, cv=StratifiedKFold(2), scoring="accuracy"),
    TunedThresholdClassifierCV(GaussianNB(), cv=2),
]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("classifier", CLASSIFIERS, ids=lambda found: type(found).__name__)
def test_scikit_learns_own_classifiers_need_no_trust(model, classifier):
    rows = np.random.default_rng(0).normal(size=(40, 4))
    skops.io.dump([classifier.fit(rows, np.arange(40) % 2)], model / "pipelines.skops")
    (loaded,) = ExportedModel(model).predictor.pipelines
    assert loaded.predict_proba(rows) == pytest.approx(classifier.predict_proba(rows))


@pytest.mark.parametrize(
    "name",
    [
        "sklearn.metrics._dist_metrics.PyFuncDistance64",
        "sklearn.datasets.fetch_openml",
        "sklearn.tree._tree.Tree.__reduce__",
        "sklearn.gaussian_process.kernels.signature",
    ],
)
def test_the_rest_of_scikit_learn_does(name):
    assert not _is_trusted(name)
