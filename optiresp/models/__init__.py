"""Classifiers that a study can name, each with a default search space."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optiresp.errors import InputError, suggest
from optiresp.models.base import Model
from optiresp.registry import Registry

__all__ = ["MODELS", "Model", "get_model"]

MODELS = Registry(
    "model",
    "optiresp.models",
    {
        "odec": "optiresp.models.odec:MODEL",
        "ensemble": "optiresp.models.odec:ENSEMBLE",
        "dnn": "optiresp.models.networks.dnn:MODEL",
        "lstm": "optiresp.models.networks.lstm:MODEL",
        "rbf": "optiresp.models.networks.rbf:MODEL",
        "mlp": "optiresp.models.networks.mlp:MODEL",
        "rnn": "optiresp.models.networks.rnn:MODEL",
        "svm": "optiresp.models.svm:MODEL",
        "svm-grid": "optiresp.models.svm:GRID",
        "linear-svm": "optiresp.models.svm:LINEAR",
        "quadratic-svm": "optiresp.models.svm:QUADRATIC",
        "cubic-svm": "optiresp.models.svm:CUBIC",
        "fine-gaussian-svm": "optiresp.models.svm:FINE_GAUSSIAN",
        "medium-gaussian-svm": "optiresp.models.svm:MEDIUM_GAUSSIAN",
        "coarse-gaussian-svm": "optiresp.models.svm:COARSE_GAUSSIAN",
        "kernel-ridge": "optiresp.models.kernel_ridge:MODEL",
        "liblinear": "optiresp.models.svm:LIBLINEAR",
        "logistic": "optiresp.models.logistic:MODEL",
        "logistic-grid": "optiresp.models.logistic:GRID",
        "simple-logistic": "optiresp.models.logistic:SPARSE",
        "knn": "optiresp.models.neighbours:MODEL",
        "knn-grid": "optiresp.models.neighbours:GRID",
        "fine-knn": "optiresp.models.neighbours:FINE",
        "medium-knn": "optiresp.models.neighbours:MEDIUM",
        "cosine-knn": "optiresp.models.neighbours:COSINE",
        "cubic-knn": "optiresp.models.neighbours:CUBIC",
        "weighted-knn": "optiresp.models.neighbours:WEIGHTED",
        "coarse-tree": "optiresp.models.trees:COARSE",
        "medium-tree": "optiresp.models.trees:MEDIUM",
        "fine-tree": "optiresp.models.trees:FINE",
        "bagged-trees": "optiresp.models.trees:BAGGED",
        "random-forest": "optiresp.models.trees:FOREST",
        "random-forest-grid": "optiresp.models.trees:FOREST_GRID",
        "gradient-boosting": "optiresp.models.boosting:GRADIENT",
        "adaboost-forest": "optiresp.models.boosting:ADABOOST",
        "rusboost": "optiresp.models.boosting:RUSBOOST",
        "subspace-discriminant": "optiresp.models.subspace:DISCRIMINANT",
        "subspace-knn": "optiresp.models.subspace:KNN",
        "naive-bayes": "optiresp.models.bayes:NAIVE",
        "bayes-net": "optiresp.models.bayes:NETWORK",
        "decision-table": "optiresp.models.decision_table:MODEL",
        "mcdm": "optiresp.models.mcdm:MODEL",
        "gmm-ubm": "optiresp.models.generative:GMM_UBM",
        "hmm": "optiresp.models.generative:HMM",
        "cnn": "optiresp.models.images.cnn:FRAMES",
        "augmented-cnn": "optiresp.models.images.cnn:AUGMENTED",
        "image-cnn": "optiresp.models.images.cnn:IMAGES",
        "resnet50": "optiresp.models.images.transfer:MODEL",
        "any": "optiresp.models.any_family:MODEL",
    },
)


def get_model(name: str) -> Model:
    """The model of this name. Its `build` raises InputError for a setting that it cannot take.

    `module:name` may stand for a Model, a classifier's class, a function that returns a
    classifier, or an unfitted classifier.
    """
    found = MODELS.get(name)
    if not isinstance(found, Model):
        if not callable(found) and not hasattr(found, "fit"):
            raise InputError(
                f"the model '{name}' is a {type(found).__name__}. Name a scikit-learn "
                "classifier, its class, or a function that returns one."
            )
        summary = (inspect.getdoc(found) or "").partition("\n")[0]
        # Nothing is known of what the user's estimator takes, so frames and images may reach it.
        found = Model(found, summary, dimensions=(1, 2))
    return replace(found, build=_CheckedBuild(name, found.build))


class _CheckedBuild:
    """Builds a classifier, and reports a bad setting before any training."""

    def __init__(self, name: str, source: Any) -> None:
        self.name = name
        self.source = source

    def __call__(self, **settings: Any) -> Any:
        self._check_names(settings)
        try:
            estimator = self._build(settings)
            # scikit-learn itself checks values only in fit, which would fail every trial.
            if hasattr(estimator, "_parameter_constraints"):
                estimator._validate_params()
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise InputError(f"the model '{self.name}' cannot be built: {error}") from error
        for method in ("fit", "predict", "get_params"):
            if not hasattr(estimator, method):
                raise InputError(
                    f"the model '{self.name}' has no `{method}` method. It must be a "
                    "scikit-learn classifier: derive it from ClassifierMixin and BaseEstimator."
                )
        if hasattr(estimator, "predict_proba"):
            return estimator
        if hasattr(estimator, "decision_function"):
            from optiresp.models.margins import MarginClassifier

            return MarginClassifier(estimator)
        raise InputError(
            f"the model '{self.name}' gives no scores, so AUC cannot be measured. "
            "Give it `predict_proba` or `decision_function`."
        )

    @property
    def _is_instance(self) -> bool:
        return hasattr(self.source, "get_params") and not isinstance(self.source, type)

    def _build(self, settings: dict[str, Any]) -> Any:
        if self._is_instance:
            from sklearn.base import clone

            return clone(self.source).set_params(**settings)
        return self.source(**settings)

    def _check_names(self, settings: dict[str, Any]) -> None:
        known = list(self.source.get_params()) if self._is_instance else _keywords(self.source)
        for key in settings:
            if known is not None and key not in known:
                raise InputError(
                    f"the model '{self.name}' has no setting called '{key}'. {suggest(key, known)}"
                )


def _keywords(build: Callable[..., Any]) -> list[str] | None:
    """The settings that `build` takes; None if it takes any, or does not say."""
    try:
        parameters = inspect.signature(build).parameters
    except (TypeError, ValueError):
        return None
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return None
    return list(parameters)
