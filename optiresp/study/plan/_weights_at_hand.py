"""Whether a feature set's pretrained weights are on this machine, or can be fetched."""

from typing import Any

from optiresp.errors import InputError
from optiresp.features import feature_set
from optiresp.study.method import settings_of


def can_be_had(part: dict[str, Any]) -> bool:
    features = feature_set(part["name"], **settings_of(part))
    try:
        features.key()  # which holds the digest of its weights
    except InputError:
        return False
    return True
