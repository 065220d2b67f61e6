"""Optimisers, models, feature sets and search spaces in words, with settings and references."""

import re
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from typing import Any

from optiresp.errors import InputError
from optiresp.features._librosa.functions import is_librosa_name
from optiresp.report.analysis.measures import listed
from optiresp.report.analysis.names import part_name
from optiresp.study.method import settings_of

_SOURCES = {
    "Awais et al. 2023": "mcmbo odec ensemble dnn lstm rbf mfcc spectral statistical",
    "after Awais et al. 2023": "mcmbo-plus",
    "Dehghani et al. 2021": "cmbo",
    "Brammya et al. 2019": "dhoa",
    "Khishe and Mosavi 2020": "choa",
    "Masadeh et al. 2019": "slno",
    "Storn and Price 1997": "de",
    "Clerc and Kennedy 2002": "pso",
    "Bergstra et al. 2011": "tpe",
    "Hansen 2016": "cmaes",
    "Deb et al. 2002": "nsga2",
    "Meister et al. 2021": "meister",
    "Mukherjee et al. 2021": "lpcc mlp",
    "Dubey et al. 2020": "wavelet-bispectrum power-spectrum",
    "Sangle and Gaikwad 2023": "bispectral-image mfcc-zcr-kurtosis scalogram image-cnn resnet50",
    "Radford et al. 2022": "whisper",
    "Kohavi 1995": "decision-table",
    "Tanabe and Fukunaga 2014": "minionpy:lshade",
    "Brest et al. 2017": "minionpy:jso",
    "Brest et al. 2020": "minionpy:j2020",
    "Zhang and Sanderson 2009": "minionpy:jade",
    "Awad et al. 2017": "minionpy:lshadecnepsin",
    "Mohamed et al. 2020": "minionpy:agsk",
    "Sallam et al. 2020": "minionpy:imode",
    "Stanovov et al. 2021": "minionpy:nlshadersp",
    "Stanovov and Semenkin 2024": "minionpy:lsrtde",
    "Hansen 2009": "minionpy:bipopacmaes",
    "after Hansen 2009": "restart-cmaes",
    "after Stanovov and Semenkin 2024": "shade",
}
_REFERENCES = {name: source for source, names in _SOURCES.items() for name in names.split()}
_GLOSSES = {
    "auto": "a Gaussian process for a short budget, and cooperative coevolution for a long one",
    "coevolution": "each group of interacting variables searched by BFGS, DE and CMA-ES",
    "auto-2": "a Gaussian process and a local quadratic, in trust regions",
    "auto-1": "a Gaussian process in a trust region",
}
# A paper gives these optimisers' constants, whether or not the study changed them.
_WITH_CONSTANTS = ("de", "pso", "choa", "tpe", "cmaes", "qmc", "grid")
_SUITES = {
    "classic": "the classic functions (Yao et al. 1999)",
    "classic-shifted": "the classic functions, shifted (Kudela 2023)",
    "cec2014": "the CEC 2014 functions (Liang et al. 2013)",
    "cec2017": "the CEC 2017 functions (Awad et al. 2016)",
    "cec2020": "the CEC 2020 functions (Yue et al. 2019)",
    "cec2022-ioh": "ioh's version of the CEC 2022 functions",
    "engineering": "the constrained engineering designs",
    "cec2022": "the CEC 2022 functions (Kumar et al. 2021)",
}
_MOST_VALUES = 12


def parts_words(parts: Iterable[dict[str, Any]]) -> list[str]:
    """Each part once, with all the settings at which it was used."""
    uses: dict[str, list[dict[str, Any]]] = {}
    for part in parts:
        if part not in uses.setdefault(str(part["name"]), []):
            uses[str(part["name"])].append(part)
    return [part_words(*alike) for alike in uses.values()]


def part_words(part: dict[str, Any], *variants: dict[str, Any]) -> str:
    """Such as `DE (Storn and Price 1997; weight 0.5 or 0.7, crossover 0.9)`."""
    name = str(part["name"]).lower()
    uses = [
        (_constants(use) if name in _WITH_CONSTANTS else {}) | settings_of(use)
        for use in (part, *variants)
    ]
    values = {
        key: dict.fromkeys(_value(_unambiguous(key, use.get(key, "default"), name)) for use in uses)
        for given in uses
        for key in given
    }
    told = ", ".join(f"{key} {' or '.join(these)}" for key, these in values.items())
    source = "from librosa" if is_librosa_name(name) else _REFERENCES.get(name)
    if name.startswith("minionpy:"):
        source = "; ".join(
            filter(None, [_REFERENCES.get(re.sub("[-_]", "", name)), "from minionpy"])
        )
    aside = "; ".join(filter(None, [_GLOSSES.get(name), source, told]))
    return f"{part_name(str(part['name']))}" + f" ({aside})" * bool(aside)


def _unambiguous(key: str, value: Any, owner: str) -> Any:
    """The `mfcc` that librosa's delta is `of` is librosa's, and not the set of that name."""
    if key == "of" and isinstance(value, dict) and owner.endswith(("delta", "memory")):
        return value | {"name": f"librosa:{str(value.get('name', 'mfcc')).rpartition(':')[2]}"}
    return value


def suite_words(suite: str) -> str:
    if suite.startswith("yahpo-"):
        return f"YAHPO Gym's {suite.removeprefix('yahpo-')} tasks (Pfisterer et al. 2022)"
    return _SUITES.get(
        suite, f"COCO's {suite} (Hansen et al. 2021)" if suite.startswith("bbob") else suite
    )


def space_words(space: dict[str, dict[str, Any]]) -> str:
    """Every variable with its range. Those that share a range share a clause."""
    names: dict[str, list[str]] = {}
    for name, variable in space.items():
        names.setdefault(_range(variable), []).append(name)
    return "; ".join(f"{listed(these, most=_MOST_VALUES)} {told}" for told, these in names.items())


def _range(variable: dict[str, Any]) -> str:
    if variable["type"] == "vector":
        told = f"({variable['length']} values) {_range(variable['of'])}"
    elif variable["type"] == "choice":
        told = f"among {listed(list(map(_value, variable['values'])), most=_MOST_VALUES)}"
    else:
        told = f"from {_value(variable['low'])} to {_value(variable['high'])}"
        told += " on a log scale" * bool(variable.get("log"))
        told += f" in steps of {_value(variable.get('step'))}" * bool(variable.get("step"))
    conditions = [
        f"{parent} is {' or '.join(map(_value, values if isinstance(values, list) else [values]))}"
        for parent, values in (variable.get("when") or {}).items()
    ]
    return told + f" when {listed(conditions)}" * bool(conditions)


def _value(value: Any) -> str:
    if isinstance(value, dict) and "name" in value:
        return part_words(value)
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float):
        return f"{value:g}"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _constants(part: dict[str, Any]) -> dict[str, Any]:
    from optiresp.search.optimisers import get_optimiser

    try:
        optimiser = get_optimiser(part)
    except InputError:  # stored by another release, or its library is not here
        return {}
    own = fields(optimiser) if is_dataclass(optimiser) else ()
    return {f.name: getattr(optimiser, f.name) for f in own if f.repr and f.name != "population"}
