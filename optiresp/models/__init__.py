"""Classifiers that a study can name, each with a default search space."""

import inspect
from dataclasses import replace

from optiresp._support.registry import Registry
from optiresp.errors import InputError
from optiresp.models.base import Model
from optiresp.models.building import CheckedBuild
from optiresp.models.keras.catalogue import builds_network, network_model

__all__ = ["MODELS", "Model", "get_model"]

MODELS = Registry(
    "model",
    "optiresp.models",
    {
        "odec": "optiresp.models.networks._odec:MODEL",
        "odec-plus": "optiresp.models.networks._odec_plus:MODEL",
        "ensemble": "optiresp.models.networks._odec:ENSEMBLE",
        "dnn": "optiresp.models.networks.dnn:MODEL",
        "lstm": "optiresp.models.networks.lstm:MODEL",
        "rbf": "optiresp.models.networks.rbf:MODEL",
        "mlp": "optiresp.models.networks.mlp:MODEL",
        "rnn": "optiresp.models.networks.rnn:MODEL",
        "svm": "optiresp.models._classical.svm:MODEL",
        "svm-grid": "optiresp.models._classical.svm:GRID",
        "linear-svm": "optiresp.models._classical.svm:LINEAR",
        "quadratic-svm": "optiresp.models._classical.svm:QUADRATIC",
        "cubic-svm": "optiresp.models._classical.svm:CUBIC",
        "fine-gaussian-svm": "optiresp.models._classical.svm:FINE_GAUSSIAN",
        "medium-gaussian-svm": "optiresp.models._classical.svm:MEDIUM_GAUSSIAN",
        "coarse-gaussian-svm": "optiresp.models._classical.svm:COARSE_GAUSSIAN",
        "kernel-ridge": "optiresp.models._classical.kernel_ridge:MODEL",
        "fourier-ridge": "optiresp.models._classical.fourier_ridge:MODEL",
        "ridge": "optiresp.models._classical.ridge:MODEL",
        "window-pooling": "optiresp.models._classical.window_pooling:MODEL",
        "liblinear": "optiresp.models._classical.svm:LIBLINEAR",
        "logistic": "optiresp.models._classical.logistic:MODEL",
        "logistic-grid": "optiresp.models._classical.logistic:GRID",
        "simple-logistic": "optiresp.models._classical.logistic:SPARSE",
        "additive": "optiresp.models._classical.additive:MODEL",
        "knn": "optiresp.models._classical.neighbours:MODEL",
        "knn-grid": "optiresp.models._classical.neighbours:GRID",
        "fine-knn": "optiresp.models._classical.neighbours:FINE",
        "medium-knn": "optiresp.models._classical.neighbours:MEDIUM",
        "cosine-knn": "optiresp.models._classical.neighbours:COSINE",
        "cubic-knn": "optiresp.models._classical.neighbours:CUBIC",
        "weighted-knn": "optiresp.models._classical.neighbours:WEIGHTED",
        "coarse-tree": "optiresp.models._classical.trees:COARSE",
        "medium-tree": "optiresp.models._classical.trees:MEDIUM",
        "fine-tree": "optiresp.models._classical.trees:FINE",
        "bagged-trees": "optiresp.models._classical.trees:BAGGED",
        "random-forest": "optiresp.models._classical.trees:FOREST",
        "random-forest-grid": "optiresp.models._classical.trees:FOREST_GRID",
        "extra-trees": "optiresp.models._classical.trees:EXTRA",
        "gradient-boosting": "optiresp.models._classical.boosting:GRADIENT",
        "adaboost-forest": "optiresp.models._classical.boosting:ADABOOST",
        "rusboost": "optiresp.models._classical.boosting:RUSBOOST",
        "subspace-discriminant": "optiresp.models._classical.subspace:DISCRIMINANT",
        "subspace-knn": "optiresp.models._classical.subspace:KNN",
        "naive-bayes": "optiresp.models._classical.bayes:NAIVE",
        "bayes-net": "optiresp.models._classical.bayes:NETWORK",
        "decision-table": "optiresp.models._classical.decision_table:MODEL",
        "mcdm": "optiresp.models._classical.mcdm:MODEL",
        "gmm-ubm": "optiresp.models._classical.generative:GMM_UBM",
        "hmm": "optiresp.models._classical.generative:HMM",
        "cnn": "optiresp.models.images.cnn:FRAMES",
        "augmented-cnn": "optiresp.models.images.cnn:AUGMENTED",
        "image-cnn": "optiresp.models.images.cnn:IMAGES",
        "resnet50": "optiresp.models.images.transfer:MODEL",
        "any": "optiresp.models.any_family:MODEL",
    },
)


def get_model(name: str) -> Model:
    """The model of this name. Its `build` raises InputError for a setting that it cannot take.

    Args:
        name: one of `MODELS.names()`, or a `module:name` that stands for a Model, a classifier's
            class, a function that returns a classifier, an unfitted classifier, or a function
            that takes `input_shape` and returns a Keras network.

    Examples:
        >>> model = get_model("logistic")
        >>> model.build(C=10)
        Logistic(C=10)
        >>> list(model.default_space(13, {}))
        ['C']
    """
    found = MODELS.get(name)
    if not (described := isinstance(found, Model)):
        if not callable(found) and not hasattr(found, "fit"):
            raise InputError(
                f"the model '{name}' is a {type(found).__name__}. Name a scikit-learn "
                "classifier, its class, or a function that returns one."
            )
        summary = (inspect.getdoc(found) or "").partition("\n")[0]
        # Nothing is known of what the user's estimator takes, so frames and images may reach it.
        found = Model(found, summary, dimensions=(1, 2))
    if builds_network(found.build):
        found = network_model(found, own_space=described)
    return replace(found, build=CheckedBuild(name, found.build, found.needs))
