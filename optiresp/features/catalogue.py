"""The feature sets by name."""

from dataclasses import MISSING, fields
from functools import partial
from typing import Any

from optiresp._support.registry import Registry
from optiresp.errors import InputError, suggest
from optiresp.features._heard import behind_audio
from optiresp.features._librosa.functions import (
    feature_names,
    find_function,
    full_name,
    is_librosa_function,
    is_librosa_name,
)
from optiresp.features.base import FeatureSet
from optiresp.features.function import FunctionFeatures


class _FeatureSets(Registry):
    """Ours and those of installed packages come before librosa's functions of the same name."""

    def get(self, name: str) -> Any:
        if is_librosa_name(name):
            return find_function(name)
        if ":" in name or name.lower() in self.built_in or name in self.names():
            return super().get(name)
        if name.lower().replace("-", "_") in feature_names():
            return find_function(name.lower())
        known = {*self.names(), *feature_names()}
        raise InputError(f"no {self.kind} is called '{name}'. {suggest(name, known)}")


FEATURE_SETS = _FeatureSets(
    "feature set",
    "optiresp.features",
    {
        "odec": "optiresp.features._papers.odec:Odec",
        "mfcc": "optiresp.features._papers.odec:Mfcc",
        "spectral": "optiresp.features._papers.odec:Spectral",
        "statistical": "optiresp.features._papers.odec:Statistical",
        "mfcc-frames": "optiresp.features.mfcc_frames:MfccFrames",
        "log-mel": "optiresp.features.mfcc_frames:LogMel",
        "meister": "optiresp.features._papers.meister:Meister",
        "lpcc": "optiresp.features._papers.lpcc:Lpcc",
        "wavelet-bispectrum": "optiresp.features._papers.wavelet_bispectrum:WaveletBispectrum",
        "power-spectrum": "optiresp.features._papers.wavelet_bispectrum:PowerSpectrum",
        "bispectral-image": "optiresp.features._papers.bispectral_image:BispectralImage",
        "mfcc-zcr-kurtosis": "optiresp.features._papers.bispectral_image:MfccZcrKurtosis",
        "scalogram": "optiresp.features._papers.bispectral_image:Scalogram",
        "texture": "optiresp.features.texture:Texture",
        "whisper": "optiresp.features._pretrained.whisper:Whisper",
        "librosa": "optiresp.features._librosa.sets:Librosa",
        "resnet18": "optiresp.features._pretrained.resnet18:Resnet18",
        "windows": "optiresp.features.windows:Windows",
    },
)


def feature_set(name: str, /, **settings: Any) -> FeatureSet:
    """A feature set, ready to be called with a signal at its `rate`.

    Args:
        name: one of `FEATURE_SETS.names()`, a function of librosa, or the `module:name` of a
            class or function.
        **settings: the set's own, `rate`, and `audio`, a mapping as in a study file.

    Examples:
        >>> lpcc = feature_set("lpcc", coefficients=20)
        >>> lpcc.rate, lpcc.shape, lpcc.columns()[0]
        (8000, (40,), 'grade_01')
        >>> feature_set("librosa.feature:rms", statistics=["median", "max"]).columns()
        ['rms_00_median', 'rms_00_max']
    """
    if isinstance(settings.get("audio"), dict):
        return behind_audio(settings, partial(feature_set, name))
    found = FEATURE_SETS.get(name)
    if is_librosa_function(found):
        return feature_set("librosa", **settings | {"function": full_name(found)})
    if name.lower() == "librosa":
        return found.from_settings(settings)
    if isinstance(found, type) and issubclass(found, FeatureSet):
        known = {field.name: field for field in fields(found) if field.init}
        for key in settings.keys() - known.keys():
            raise InputError(f"feature set '{name}' has no setting '{key}'. {suggest(key, known)}")
        for key, field in known.items():
            if key not in settings and field.default is field.default_factory is MISSING:
                raise InputError(f"feature set '{name}' needs the setting '{key}'.")
        made = found(**settings)
        # A class from a user's file cannot be imported by a worker, so it travels by this name.
        object.__setattr__(made, "_recipe", (_remake, (name, settings)))
        return made
    if isinstance(found, type) or not callable(found):
        raise InputError(
            f"'{name}' is not a feature set. Name a subclass of FeatureSet, or a function "
            "that takes (signal, rate) and returns {name: value}."
        )
    rate = settings.pop("rate", FeatureSet.rate)
    return FunctionFeatures(reference=name, rate=rate, arguments=settings)


def with_frames(part: dict[str, Any]) -> dict[str, Any]:
    """A study's entry for a feature set, set to give frames if it can."""
    settings = {key: value for key, value in part.items() if key != "name"}
    return part | feature_set(part["name"], **settings).as_frames()


def _remake(name: str, settings: dict[str, Any]) -> FeatureSet:
    return feature_set(name, **settings)
