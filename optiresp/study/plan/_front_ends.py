"""A front end is what a model hears: the settings of `audio`, and the feature sets behind them."""

import json
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np

from optiresp.features import FeatureSet
from optiresp.features._heard import Audio
from optiresp.models import get_model
from optiresp.search import Choice, Space
from optiresp.search._spaces.constraints import Constraint
from optiresp.study.fitting._candidate import Candidate
from optiresp.study.fitting.scoring import Params, _Place
from optiresp.study.method import Method
from optiresp.study.plan.inputs import Inputs


def is_of_front_end(name: str, method: Method) -> bool:
    return name.startswith(("audio.", "features.")) or (
        name == "features" and name in method.choices
    )


def inputs_of(method: Method, params: Params) -> Inputs:
    """The layout of the table that this trial's model takes."""
    candidate = Candidate.of(method, params)
    model = get_model(candidate.model)
    parts = candidate.heard(framed=1 not in model.dimensions, gaps=method.searches_front_end)
    return Inputs(parts, method.sounds, flat=model.takes_sets)


def side_by_side(members: Sequence[Inputs]) -> Inputs:
    """One flat table that holds each of the members' feature sets once."""
    parts = {_key(part): part for inputs in members for part in inputs.parts}
    return Inputs(list(parts.values()), members[0].sounds, flat=True)


def place_of(own: Inputs, whole: Inputs, columns: Sequence[str]) -> _Place:
    blocks, taken = {}, 0
    for sound, (part, features) in product(whole.sounds, zip(whole.parts, whole.sets, strict=True)):
        size = prod(features.shape)
        blocks[sound, _key(part)] = np.arange(taken, taken + size).reshape(1, *features.shape)
        taken += size
    positions = own.join(
        [[blocks[sound, _key(part)] for part in own.parts] for sound in own.sounds]
    )
    kept = own.kept(columns)
    return _Place(positions[0] if kept is None else positions[0, kept], own.shapes())


def front_ends(method: Method) -> Iterator[Params]:
    """Each setting of the front end's variables that a trial can have. All are discrete."""
    space = Space(method.space)
    own = Space({name: each for name, each in space.items() if _decides(name, method, space)})
    constraints = [Constraint(each, space) for each in method.constraints if ".py:" not in each]
    levels = [
        range(scalar.levels) if isinstance(scalar, Choice) else _coordinates(scalar)
        for scalar in own.scalars.values()
    ]
    seen = set()
    for point in product(*levels):
        (params,) = own.decode(np.array([point], dtype=float))
        if (key := _key(params)) not in seen and all(each.holds(params) for each in constraints):
            seen.add(key)
            yield params


def _decides(name: str, method: Method, space: Space) -> bool:
    """A variable of the front end, or one that switches such a variable on."""
    children = (child for child, each in space.items() if name in (each.when or {}))
    return is_of_front_end(name, method) or any(_decides(c, method, space) for c in children)


def _coordinates(scalar: Any) -> list[float]:
    values = [scalar.level(index) for index in range(scalar.levels)]
    return np.log(values).tolist() if scalar.log else values


def distinct_sets(method: Method) -> dict[str, FeatureSet]:
    """Every extraction that the method's search could ask for, by its key in the cache."""
    ends = list(front_ends(method))
    # The report's first stages have the untuned features, without and with a trial's audio.
    staged = [{k: v for k, v in params.items() if k.startswith("audio.")} for params in ends]
    every = (inputs_of(method, params).sets for params in [{}, *staged, *ends])
    return {features.key(): features for sets in every for features in sets}


def set_in_words(part: dict[str, Any]) -> str:
    settings = [f"{k} {v}" for k, v in part.items() if k not in ("name", "audio", "gaps")]
    settings += [Audio.of(part["audio"]).words()] if part.get("audio") else []
    return part["name"].rpartition(":")[2] + f" ({', '.join(settings)})" * bool(settings)


def _key(value: Any) -> str:
    return json.dumps(value, sort_keys=True)
