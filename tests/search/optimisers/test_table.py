"""The manual's table of optimisers, held against what they do."""

import re
from dataclasses import asdict
from pathlib import Path

import pytest
import yaml

from optiresp import Float, InputError, Search, Vector, sampler
from optiresp.search import OPTIMISERS, variables
from optiresp.search.optimisers import base, cma_es, get_optimiser
from optiresp.search.optimisers.chaos import MAPS

PAGE = (Path(__file__).parents[3] / "docs/optimisers.md").read_text(encoding="utf-8")
SPACE = {"x": Vector(Float(0, 1), 5)}


def table(first_heading):
    block = PAGE[PAGE.index(f"| {first_heading} |") :].split("\n\n")[0]
    headings, _, *rows = (
        [cell.strip() for cell in line.split("|")[1:-1]] for line in block.splitlines()
    )
    return [dict(zip(headings, row, strict=True)) for row in rows]


ROWS = {row["Name"].strip("`"): row for row in table("Name")}


def allows(build, *arguments, **options):
    try:
        build(*arguments, evaluations=9999, **options)
    except InputError:
        return "no"
    return "yes"


def test_every_optimiser_has_a_row():
    assert list(ROWS) == list(OPTIMISERS.built_in)


@pytest.mark.parametrize("name", ROWS)
def test_a_row_is_true(name):
    row, least = ROWS[name], int(ROWS[name]["Least population"])
    assert allows(Search, SPACE, name, population=least) == "yes"
    assert allows(Search, SPACE, name, population=least - 1) == "no"
    assert allows(Search, SPACE, name, direction=["minimise"] * 2) == row["Several objectives"]
    assert allows(sampler, name) == row["As `sampler`"]
    settings = yaml.safe_load("{" + row["Settings and defaults"].replace("`", "") + "}")
    assert asdict(get_optimiser(name)) == {"population": 10} | settings


@pytest.mark.parametrize("name", ROWS)
def test_how_many_it_proposes_at_once(name):
    said = ROWS[name]["Proposes at once"]
    part = {"name": name, "batch": 2} if said == "`batch`" else name
    search = Search(SPACE, part, evaluations=9999, population=6)
    for _ in range(1 if said == "256" else 5):
        for trial in (batch := search.ask()):
            search.tell(trial, sum(trial.params["x"]))
    sizes = {"`batch`": 2, "half the population": 3, "the population": 6, "256": 256}
    assert len(batch) == sizes[said]


def test_the_limits():
    assert [int(row["At most"].replace(",", "")) for row in table("What")] == [
        variables.MOST_VARIABLES,
        variables.MOST_CHOICES,
        base.LARGEST_POPULATION,
        cma_es.MOST_VARIABLES,
        cma_es.MOST_LEVELS_WITH_MARGIN,
    ]


def test_the_chaotic_maps():
    sentence = PAGE.split("`chaos` is one of")[1].split(".")[0]
    assert re.findall(r"`(\w+)`", sentence) == list(MAPS)
