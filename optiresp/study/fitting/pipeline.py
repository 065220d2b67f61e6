"""A method at one setting, as an imbalanced-learn pipeline that sees training rows only."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from imblearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from optiresp.evaluation.oversampling import make_smote
from optiresp.models import get_model
from optiresp.models._chain import fit_up_to_model
from optiresp.models._gains import gains_of, gains_of_steps
from optiresp.models._steps import BestColumns
from optiresp.models.any_family import ChosenFamily
from optiresp.models.weighting import FeatureWeights
from optiresp.study._method_parts import PipelinePart
from optiresp.study.fitting._candidate import Candidate


def build_pipeline(
    method: PipelinePart, params: Mapping[str, Any], *, rank: int, seed: int
) -> Pipeline:
    """Scale, weigh or select, oversample, classify. The variable `select` sets the columns kept."""
    return _pipeline_of(Candidate.of(method, params), rank=rank, seed=seed, smote=method.smote)


def _pipeline_of(candidate: Candidate, *, rank: int, seed: int, smote: bool) -> Pipeline:
    model = get_model(candidate.model)
    estimator = model.build(**candidate.settings)
    estimator.set_params(
        **{key: seed for key in estimator.get_params() if key.rpartition("__")[2] == "random_state"}
    )
    select = candidate.select if rank == 1 else None
    steps: list[tuple[str, Any]] = []
    if model.standardise and rank == 1:
        steps.append(("scale", StandardScaler()))
    if (weights := candidate.weights) is not None:
        how = {"power": weights.power, "scale": weights.scale}
        steps.append(("weigh", FeatureWeights(weights.columns, select=select, **how)))
    elif select is not None:
        steps.append(("select", BestColumns(k=select)))
    if smote and isinstance(estimator, ChosenFamily):
        # Neighbours must be found among the values that the family gets.
        *before, family = estimator.pipeline.steps
        estimator.pipeline = Pipeline([*before, ("smote", make_smote(seed)), family])
    elif smote:
        steps.append(("smote", make_smote(seed)))
    return Pipeline([*steps, ("model", estimator)])


def fit_in_stages(pipeline: Pipeline, values: np.ndarray, labels: np.ndarray) -> Iterator[Pipeline]:
    """Yield the pipeline, ready to predict, after each share of its network's epochs."""
    for _ in pipeline[-1].staged_fit(*fit_up_to_model(pipeline, values, labels)):
        yield pipeline


def column_weights(pipeline: Pipeline, width: int) -> dict[int, float] | None:
    """The columns or bands that a fitted pipeline uses, with their weights; None for all, as is."""
    if "inputs" in pipeline.named_steps:
        width = pipeline["inputs"].index.shape[-1]
    gains = gains_of_steps(pipeline.steps)
    if gains is None:
        return None
    weighs = "weigh" in pipeline.named_steps or gains_of(pipeline[-1]) is not None
    used = {column: weight for column, weight in gains.by_column().items() if weight}
    return used if weighs or len(used) < width else None


def _shown_weights(pipeline: Pipeline, width: int) -> dict[int, float] | None:
    """For the report. The weights of whole sets are among the trial's variables already."""
    model, weighed = pipeline[-1], "weigh" in pipeline.named_steps
    if isinstance(model, ChosenFamily) and not (weighed or model._picks_columns()):
        return None
    return column_weights(pipeline, width)


def traded(method: PipelinePart, values: list[float], width: int) -> list[float]:
    """A trial's objectives; for an optimiser that takes one, with the columns' cost added in."""
    if "column_cost" not in method.weighing:
        return values
    fitness, columns = values
    return [fitness + method.weighing["column_cost"] * columns / width]
