"""Tries a user's Keras network on made-up items, so that no features are extracted in vain."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from optiresp._support.registry import WithSources
from optiresp.errors import InputError
from optiresp.study.executors import Workers
from optiresp.study.method import Method, settings_of
from optiresp.study.plan.preparation import Prepared
from optiresp.study.plan.searches import open_search


def check_networks(prepared: Prepared, workers: Workers) -> list[str]:
    """Raises InputError for a mistake in a network. Gives the notices that training will draw."""
    if (dataset := prepared.dataset) is None:
        return []
    from optiresp.models import get_model
    from optiresp.models.keras.catalogue import NetworkBuild

    notices: dict[str, list[str]] = {}
    for method in prepared.plan.methods:
        source = method.model and getattr(get_model(method.model["name"]).build, "source", None)
        if not isinstance(source, NetworkBuild):
            continue
        shape = _item_shape(prepared, method)
        if (key := json.dumps([method.model, shape], default=str)) in notices:
            continue
        taken = source.__signature__.parameters
        params = {name: value for name, value in _a_trial(method).items() if name in taken}
        call = (_train_briefly, WithSources(method), params, shape, list(dataset.classes))
        try:
            notices[key] = workers.submit(*call).result()
        except InputError as error:
            raise InputError(f"{prepared.file.document.name}, model: {error}") from None
    return [notice for each in notices.values() for notice in each]


def _item_shape(prepared: Prepared, method: Method) -> tuple[int, ...]:
    inputs = prepared.plan.inputs[method.name]
    if inputs.rank > 1:
        blocks = [np.empty((0, *features.shape)) for features in inputs.sets]
        return inputs.join([blocks] * max(len(inputs.sounds), 1)).shape[1:]
    kept = inputs.kept(method.columns)
    width = len(inputs.columns if kept is None else kept)
    return (min(width, method.select or width),)


def _a_trial(method: Method) -> dict[str, Any]:
    if not method.optimiser:
        return {}
    blind = replace(method, optimiser={"name": "random"}, revision=1, start=[], pruner=None)
    return dict(open_search(blind, seed=0).ask()[0].params)


def _train_briefly(
    method: Method, params: dict[str, Any], shape: tuple[int, ...], classes: list[str]
) -> list[str]:
    from optiresp.models import get_model
    from optiresp.study.fitting.class_weights import key_weights_by_position
    from optiresp.study.fitting.scoring import collecting_notices

    assert method.model is not None
    model = get_model(method.model["name"]).build(**settings_of(method.model) | params)
    key_weights_by_position(model, classes)
    labels = np.arange(4 * len(classes)) % len(classes)
    items = np.random.default_rng(0).standard_normal((len(labels), *shape), np.float32)
    with collecting_notices() as notices:
        if hasattr(model, "staged_fit"):  # The first of as many stages as epochs.
            next(model.set_params(random_state=0).staged_fit(items, labels, model.epochs))
    return notices
