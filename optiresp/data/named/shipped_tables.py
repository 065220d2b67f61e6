"""The tables that come with scikit-learn, as ready features."""

from functools import partial

from optiresp.data.items import Item
from optiresp.data.layouts.base import Listing
from optiresp.data.named.base import NamedSet
from optiresp.data.threads import Progress


def _fetch(loader: str, positive: str | None, progress: Progress) -> Listing:
    from sklearn import datasets

    shipped = getattr(datasets, loader)()
    labels = [str(shipped.target_names[target]) for target in shipped.target]
    return Listing(
        items=[Item(f"row {row}", label) for row, label in enumerate(labels, 1)],
        positive=positive,
        table=shipped.data,
        columns=tuple(map(str, shipped.feature_names)),
    )


def _shipped(loader: str, summary: str, origin: str, positive: str | None = None) -> NamedSet:
    return NamedSet(
        summary=summary,
        layout="table",
        fetch=partial(_fetch, loader, positive),
        credit=f"{origin}, as shipped with scikit-learn.",
    )


BREAST_CANCER = _shipped(
    "load_breast_cancer",
    "569 breast masses, 30 ready features, malignant or benign",
    "Breast Cancer Wisconsin (Diagnostic), by Wolberg, Street and Mangasarian",
    positive="malignant",
)
WINE = _shipped("load_wine", "178 wines, 13 ready features, 3 classes", "Wine, by Forina et al.")
IRIS = _shipped("load_iris", "150 irises, 4 ready features, 3 classes", "Iris, by Fisher")
DIGITS = _shipped(
    "load_digits",
    "1,797 digits, 64 ready features, 10 classes",
    "Optical Recognition of Handwritten Digits, by Alpaydin",
)
