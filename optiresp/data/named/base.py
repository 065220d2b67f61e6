"""Data sets that need no path: generated, downloaded, or shipped with scikit-learn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from optiresp._support.registry import Registry
from optiresp.data.layouts.base import Listing
from optiresp.data.options import Option


@dataclass(frozen=True, kw_only=True)
class NamedSet:
    """`fetch(progress, **options)` is called with a value for each of the set's own `options`."""

    summary: str
    layout: str
    fetch: Callable[..., Listing]
    sounds: tuple[str, ...] = ()
    options: Mapping[str, Option] = field(default_factory=dict)
    credit: str = ""
    synthetic: bool = False


NAMED_SETS = Registry(
    "data set",
    "optiresp.data",
    {
        "synthetic-cough": "optiresp.data.synthetic.cough:SET",
        "synthetic-lung": "optiresp.data.synthetic.lung:SET",
        "covid19-cough": "optiresp.data.named.download:SET",
        "breast-cancer": "optiresp.data.named.shipped_tables:BREAST_CANCER",
        "wine": "optiresp.data.named.shipped_tables:WINE",
        "iris": "optiresp.data.named.shipped_tables:IRIS",
        "digits": "optiresp.data.named.shipped_tables:DIGITS",
    },
)
