"""The names of optimisers, models and feature sets as a paper prints them: MCMBO, not mcmbo."""

import re
from dataclasses import replace
from functools import lru_cache

from optiresp.report.table import Name
from optiresp.study.method import Method

_CAPITALS = (
    "mcmbo cmbo dhoa de pso tpe qmc odec dnn lstm rbf mlp rnn svm liblinear mcdm gmm-ubm hmm cnn "
    "mfcc lpcc shade"
)
_WORDS = (
    "auto random grid ensemble kernel-ridge simple-logistic coarse-tree medium-tree fine-tree "
    "bagged-trees random-forest gradient-boosting subspace-discriminant decision-table spectral "
    "statistical meister wavelet-bispectrum power-spectrum bispectral-image scalogram texture "
    "whisper auto-1 auto-2 coevolution"
)
PROPER = (
    {name: name.upper() for name in _CAPITALS.split()}
    | {name: name.replace("-", " ").capitalize() for name in _WORDS.split()}
    | {f"{kind}-svm": f"{kind.title()} SVM" for kind in ("linear", "quadratic", "cubic")}
    | {f"{k}-gaussian-svm": f"{k.title()} Gaussian SVM" for k in ("fine", "medium", "coarse")}
    | {
        f"{kind}-knn": f"{kind.title()} k-NN"
        for kind in ("fine", "medium", "cosine", "cubic", "weighted", "subspace")
    }
    | {
        "restart-cmaes": "Restart CMA-ES",
        "mcmbo-plus": "MCMBO-plus", "choa": "ChOA", "slno": "SLnO", "cmaes": "CMA-ES",
        "nsga2": "NSGA-II", "knn": "k-NN", "logistic": "Logistic regression",
        "adaboost-forest": "AdaBoost forest", "rusboost": "RUSBoost", "naive-bayes": "Naive Bayes",
        "bayes-net": "Bayes net", "augmented-cnn": "Augmented CNN", "image-cnn": "Image CNN",
        "resnet50": "ResNet-50", "any": "Any family", "mfcc-frames": "MFCC frames",
        "log-mel": "Log-mel", "mfcc-zcr-kurtosis": "MFCC-ZCR-kurtosis",
    }
)  # fmt: skip
PROPER |= {
    f"{name}-grid": f"{PROPER[name]} (grid)" for name in ("svm", "logistic", "knn", "random-forest")
}
# What tells a repeated optimiser from its first use: its settings, or a number.
_AGAIN = r"(?: \(\w+=.*\)|-\d+)?"


def part_name(name: str) -> Name:
    """Of an optimiser, a model or a feature set. The user's own loses its file or module."""
    return Name(name, PROPER.get(name.lower(), name.rpartition(":")[2]))


def name_of(method: Method) -> Name:
    """With its parts' names proper, if it is made of those or by `each`; or else as typed."""
    if method.search_of and method.name.startswith(method.search_of):
        return _after_its_search(method, method.search_of)
    labels = {label: axis_name(method, label).shown for label in map(str, method.axes.values())}
    pieces = _own_parts(method) | labels
    rest = _replaced(method.name, dict.fromkeys(pieces, ""))
    filled_in = _replaced(method.name, dict.fromkeys(labels, "")) != method.name
    typed = rest.strip(" ,+-") and not filled_in
    return Name(method.name, method.name if typed else _replaced(method.name, pieces))


def axis_name(method: Method, label: str) -> Name:
    """One of the method's labels: proper if it names a part of the method, or several with +."""
    parts = _own_parts(method)
    one = f"(?:{'|'.join(map(re.escape, parts))})"
    found = re.fullmatch(rf"({one}(?:\+{one})*)({_AGAIN})", label) if parts else None
    return Name(label, _replaced(found[1], parts) + found[2] if found else label)


def _after_its_search(method: Method, search: str) -> Name:
    """NAME-single, which has no optimiser of its own to tell that NAME is one."""
    axes = {axis: search if label == method.name else label for axis, label in method.axes.items()}
    optimiser = {"name": re.sub(f"{_AGAIN}$", "", axes.get("optimiser", search), count=1)}
    twin = replace(method, name=search, axes=axes, optimiser=optimiser, search_of=None)
    return name_of(twin) + method.name.removeprefix(search)


def _own_parts(method: Method) -> dict[str, str]:
    parts = [part for part in (method.optimiser, method.model, *method.features) if part]
    names = [str(part["name"]).lower() for part in parts]
    return {name: PROPER[name] for name in names if name in PROPER}


def _replaced(text: str, pieces: dict[str, str]) -> str:
    return _replaced_once(text, *pieces.items())


@lru_cache(maxsize=2**14)  # Each compiles a pattern, and `re` keeps too few for a large study.
def _replaced_once(text: str, *pairs: tuple[str, str]) -> str:
    pieces = dict(pairs)
    longest_first = "|".join(map(re.escape, sorted(filter(None, pieces), key=len, reverse=True)))
    if not longest_first:
        return text
    return re.sub(rf"(?<!\w)(?:{longest_first})(?!\w)", lambda found: pieces[found[0]], text)
