"""Classifiers that fit a density to each class's frames: GMM-UBM and hidden Markov models."""

import logging
import warnings
from copy import copy
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture
from sklearn.utils import check_random_state

from optiresp.models.base import Model
from optiresp.models.fitting import FrameClassifier
from optiresp.models.libraries import load
from optiresp.models.rules import (
    COUNT,
    POSITIVE,
)
from optiresp.models.spaces import floats, integers

# More frames than this barely move a few dozen diagonal Gaussians.
_MOST_FRAMES = 20_000


@dataclass(kw_only=True, eq=False, repr=False)
class GmmUbm(FrameClassifier):
    """A background mixture of diagonal Gaussians, MAP-adapted to each class.

    Means and weights are adapted. With means alone, classes that lie far enough apart to have
    components of their own would all keep the background model. An item's scores are the
    softmax of its mean log-likelihood a frame under each class.
    """

    _rules: ClassVar = {
        "components": [COUNT],
        "relevance": [POSITIVE],
        "iterations": [COUNT],
    }

    components: int = 32
    relevance: float = 16.0
    iterations: int = 20
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        items, labels = self._training_items(X, y)
        rng = check_random_state(self.random_state)
        self.background_ = _mixture(_frames(items), self.components, self.iterations, rng)
        adapted = [
            adapt(self.background_, _frames(items[labels == label]), self.relevance)
            for label in range(len(self.classes_))
        ]
        self.weights_, self.means_ = map(np.array, zip(*adapted, strict=True))
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        items = self._items(X)
        frames, mixture, scores = _frames(items), copy(self.background_), []
        for weights, means in zip(self.weights_, self.means_, strict=True):
            mixture.weights_, mixture.means_ = weights, means
            scores.append(mixture.score_samples(frames).reshape(len(items), -1).mean(axis=1))
        return softmax(np.column_stack(scores), axis=1)


@dataclass(kw_only=True, eq=False, repr=False)
class Hmm(FrameClassifier):
    """A fully connected hidden Markov model for each class, with diagonal Gaussian states.

    An item's scores are the softmax of its log-likelihood a frame under each class.
    """

    _rules: ClassVar = {"states": [COUNT], "iterations": [COUNT]}

    states: int = 5
    iterations: int = 8
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        items, labels = self._training_items(X, y)
        rng = check_random_state(self.random_state)
        self.chains_ = [
            self._train(items[labels == label], rng) for label in range(len(self.classes_))
        ]
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        items = self._items(X).astype(float)
        chains = [_chain(**parameters) for parameters in self.chains_]
        scores = np.array([[chain.score(item) for chain in chains] for item in items])
        return softmax(scores / items.shape[1], axis=1)

    def _train(self, items: np.ndarray, rng: np.random.RandomState) -> dict[str, np.ndarray]:
        items = items[rng.permutation(len(items))[: max(_MOST_FRAMES // items.shape[1], 1)]]
        frames = _frames(items)
        mixture = _mixture(frames, self.states, 5, rng)
        staying = 0.5 * np.eye(mixture.n_components) + 0.5 * mixture.weights_
        chain = _chain(mixture.weights_, staying, mixture.means_, mixture.covariances_)
        # Weak priors keep a state that no frame visits from dividing by zero.
        chain.set_params(
            n_iter=self.iterations,
            startprob_prior=1.1,
            transmat_prior=1.1,
            means_weight=0.01,
            covars_prior=0.1,
            covars_weight=2,
        )
        chain.monitor_.n_iter = self.iterations
        # With priors the likelihood alone may dip, which hmmlearn would log as a fault.
        log = logging.getLogger("hmmlearn.base")
        log.disabled, was_disabled = True, log.disabled
        try:
            chain.fit(frames, np.full(len(items), items.shape[1]))
        finally:
            log.disabled = was_disabled
        return {
            "start": chain.startprob_,
            "moves": chain.transmat_,
            "means": chain.means_,
            "variances": np.diagonal(chain.covars_, axis1=1, axis2=2).copy(),
        }


def adapt(
    background: GaussianMixture, frames: np.ndarray, relevance: float
) -> tuple[np.ndarray, np.ndarray]:
    """The weights and means, each moved towards `frames` by count / (count + relevance)."""
    shares = background.predict_proba(frames)
    counts = shares.sum(axis=0)
    weights = (counts**2 / len(frames) + relevance * background.weights_) / (counts + relevance)
    means = (shares.T @ frames + relevance * background.means_) / (counts[:, None] + relevance)
    return weights / weights.sum(), means


def _frames(items: np.ndarray) -> np.ndarray:
    return items.reshape(-1, items.shape[2]).astype(float)


def _mixture(
    frames: np.ndarray, components: int, iterations: int, rng: np.random.RandomState
) -> GaussianMixture:
    sample = frames[rng.permutation(len(frames))[:_MOST_FRAMES]]
    mixture = GaussianMixture(
        min(components, len(sample)),
        covariance_type="diag",
        reg_covar=1e-3,
        max_iter=iterations,
        init_params="k-means++",
        random_state=rng.randint(2**31 - 1),
    )
    # A fixed, small number of iterations is the method, and no fault.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return mixture.fit(sample)


def _chain(start: np.ndarray, moves: np.ndarray, means: np.ndarray, variances: np.ndarray) -> Any:
    chain = load("hmmlearn.hmm").GaussianHMM(len(start), covariance_type="diag", init_params="")
    chain.startprob_, chain.transmat_, chain.means_, chain.covars_ = start, moves, means, variances
    return chain


GMM_UBM = Model(
    GmmUbm,
    "A background Gaussian mixture over frames, adapted to each class.",
    {"components": integers(4, 64, log=True), "relevance": floats(1.0, 1000.0, log=True)},
    standardise=False,
    dimensions=(2,),
)
HMM = Model(
    Hmm,
    "A hidden Markov model over frames for each class.",
    {"states": integers(2, 12), "iterations": integers(2, 15)},
    standardise=False,
    dimensions=(2,),
    needs=("hmmlearn",),
)
