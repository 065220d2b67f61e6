"""Refuses, before any training, a front end that cannot be made of these recordings."""

from itertools import islice
from typing import Any

from optiresp.errors import InputError
from optiresp.features._heard import Heard
from optiresp.models import get_model
from optiresp.study.fitting._candidate import Candidate
from optiresp.study.method import Method
from optiresp.study.plan._front_ends import front_ends, inputs_of
from optiresp.study.plan._planning import Planning
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.inputs import Inputs

_MOST_FRONT_ENDS = 1000


def check_front_ends(planner: Planning, draft: Draft, method: Method) -> None:
    file, base = planner.file, planner.plan.inputs[method.name]
    with file.blaming(*draft.origin("audio" if method.audio else "features")):
        _check_band(planner, base)
    if not method.searches_front_end:
        return
    if "smote-before-split" in method.shortcuts:
        cause = "smote-before-split makes rows of one table, so the front end cannot be searched."
        raise file.document.error(draft.origin("shortcuts"), f"{cause} Use `smote: true`.")
    settings = list(islice(front_ends(method), _MOST_FRONT_ENDS + 1))
    if len(settings) > _MOST_FRONT_ENDS:
        cause = f"these variables make over {_MOST_FRONT_ENDS:,} front ends, each one an extraction"
        raise file.document.error(draft.origin("space"), f"{cause}. List fewer values.")
    by_name = bool(method.columns or method.weighing.get("groups"))
    for params in settings:
        with file.blaming(*draft.origin("space")):
            try:
                inputs = inputs_of(method, params)
                _check_band(planner, inputs)
                _check_rank(method, params, inputs)
                if by_name and (inputs.columns, inputs.bands) != (base.columns, base.bands):
                    raise InputError(
                        "the columns are others, so `columns`, `weigh` and `subset` cannot name "
                        "them. Remove those keys, or search only the audio."
                    )
            except InputError as error:
                given = ", ".join(f"{name} = {value}" for name, value in params.items())
                raise InputError(f"with {given}: {error}{_advice(params, error)}") from None


def _advice(params: dict[str, Any], error: InputError) -> str:
    both = {"audio.low", "audio.high"} <= params.keys() and "no band" in str(error)
    return " Or add `constraints: audio.low < audio.high`." if both else ""


def _check_rank(method: Method, params: dict[str, Any], inputs: Inputs) -> None:
    name = Candidate.of(method, params).model
    if "model" not in method.choices and inputs.rank not in get_model(name).dimensions:
        kind = "columns" if inputs.rank == 1 else "frames or an image"
        raise InputError(f"the features are {kind}, which the model '{name}' cannot take.")


def _check_band(planner: Planning, inputs: Inputs) -> None:
    heard = [each for each in inputs.sets if isinstance(each, Heard)]
    items = planner.dataset.items if planner.dataset and heard else []
    rates = {clip.rate for item in items for clip in item.clips.values() if clip.rate}
    for features in heard:
        audio = features.audio
        name, edge = ("high", audio.high) if audio.high else ("low", audio.low or 0)
        if rates and edge + (name == "low") > max(rates) / 2:
            raise InputError(
                f"audio.{name} is {edge:,g} Hz, but the recordings hold nothing above "
                f"{max(rates) / 2:,g} Hz, half their sample rate. Lower it."
            )
        if rates and edge > min(rates) / 2:
            planner.notice(
                f"Some recordings hold nothing above {min(rates) / 2:,g} Hz, so with audio.{name} "
                f"at {edge:,g} Hz a model can tell them from the others by that alone."
            )
        if audio.high and audio.high > features.rate / 2 + 1:
            planner.notice(
                f"A feature set hears only up to {features.rate / 2:,g} Hz, so audio.high at "
                f"{audio.high:,g} Hz changes nothing for it. Raise its `rate`, or set audio.zoom."
            )
