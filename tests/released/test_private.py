"""A released name is kept for ever, so a new one is private unless the reference lists it."""

import ast
from pathlib import Path
from pkgutil import resolve_name

import grimp
import numpy as np
from scipy.sparse.csgraph import connected_components

from docs.write_reference import PUBLIC

ROOT = Path(__file__).parents[2]


def places_without_an_underscore():
    for file in sorted((ROOT / "optiresp").rglob("*.py")):
        module = ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        if "._" in module or module == "optiresp" or "starters" in file.parts:
            continue
        yield f"{module}:"
        for node in ast.parse(file.read_text()).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
                yield f"{module}:{node.name}"


def test_every_new_name_is_private_or_in_the_reference():
    lines = (
        x for file in Path(__file__).parent.glob("*.txt") for x in file.read_text().split("\n")
    )
    released = {line.split()[0] for line in lines if line}
    known = [*released, *(name for names in PUBLIC.values() for name in names)]
    new = [place for place in places_without_an_underscore() if place not in released]
    objects = [resolve_name(place) for place in known if new and "." not in place.partition(":")[2]]
    assert [place for place in new if not any(resolve_name(place) is x for x in objects)] == []


def test_no_import_runs_in_a_circle_even_through_a_package():
    graph = grimp.build_graph("optiresp", cache_dir=None)
    modules = sorted(graph.modules)
    imports = [np.isin(modules, list(graph.find_modules_directly_imported_by(m))) for m in modules]
    _, parts = connected_components(np.array(imports), connection="strong")
    assert [m for m, part in zip(modules, parts, strict=True) if (parts == part).sum() > 1] == []
