"""Feature sets: a signal in, named columns or an image out."""

from optiresp.features.base import FeatureSet, setting
from optiresp.features.catalogue import FEATURE_SETS, feature_set

__all__ = ["FEATURE_SETS", "FeatureSet", "feature_set", "setting"]
