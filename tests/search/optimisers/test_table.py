"""The manual's table of optimisers, held against what they do."""

import re
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest
import yaml

from optiresp import Float, InputError, Search, Vector, sampler
from optiresp.search import OPTIMISERS
from optiresp.search._spaces import variables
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


def names(text):
    return re.findall(r"`([\w-]+)`", text)


def named_between(before, after):
    """The optimisers that one clause of the page names."""
    clause = re.search(rf"{re.escape(before)}([^.]*){re.escape(after)}", " ".join(PAGE.split()))
    return names(clause[1])


ROWS = {name: row for row in table("Name") for name in names(row["Name"])}
LEAST = dict.fromkeys(ROWS, 2)
LEAST |= dict.fromkeys(named_between("at least 4 for", "."), 4)
LEAST |= dict.fromkeys(named_between(".", "allow 1, and the others need 2"), 1)
SELF_SIZED = set(named_between(".", "size their own populations"))
SEVERAL_OBJECTIVES = named_between(".", "also take several objectives")
# With a population of 6 and a batch of 2.
AT_ONCE = dict.fromkeys(ROWS, 6)
AT_ONCE |= dict.fromkeys(named_between("half that for", ";"), 3)
AT_ONCE |= dict.fromkeys(named_between("`batch` for", "."), 2)
AT_ONCE |= dict.fromkeys(named_between(".", "fill 256"), 256)


def allows(build, *arguments, **options):
    try:
        build(*arguments, evaluations=9999, **options)
    except InputError:
        return False
    return True


def test_every_optimiser_has_a_row():
    assert sorted(ROWS) == sorted(OPTIMISERS.built_in)


@pytest.mark.parametrize("name", ROWS)
def test_a_row_is_true(name):
    row, least = ROWS[name], LEAST[name]
    assert allows(Search, SPACE, name, population=least)
    assert not allows(Search, SPACE, name, population=least - 1)
    assert allows(Search, SPACE, name, direction=["minimise"] * 2) == (name in SEVERAL_OBJECTIVES)
    assert allows(sampler, name) == (name != "grid")
    settings = yaml.safe_load("{" + row["Settings and defaults"].replace("`", "") + "}")
    assert asdict(get_optimiser(name)) == {"population": 10} | settings


@pytest.mark.parametrize("name", sorted(ROWS.keys() - SELF_SIZED))
def test_how_many_it_proposes_at_once(name):
    part = {"name": name, "batch": 2} if AT_ONCE[name] == 2 else name
    search = Search(SPACE, part, evaluations=999, population=6)
    for _ in range(1 if AT_ONCE[name] == 256 else 5):
        for trial in (batch := search.ask()):
            search.tell(trial, sum(trial.params["x"]))
    assert len(batch) == AT_ONCE[name]


def test_the_limits():
    section = PAGE.split("### Limits")[1].split("##")[0]
    assert [int(number.replace(",", "")) for number in re.findall(r"\d+,\d+", section)] == [
        variables.MOST_VARIABLES,
        variables.MOST_CHOICES,
        base.LARGEST_POPULATION,
        cma_es.MOST_VARIABLES,
        cma_es.MOST_LEVELS_WITH_MARGIN,
    ]


def test_the_chaotic_maps():
    sentence = PAGE.split("`chaos` is one of")[1].split(".")[0]
    assert re.findall(r"`(\w+)`", sentence) == list(MAPS)


def test_the_counts_are_those_of_the_table_of_all_optimisers():
    rows = pd.read_csv(Path(__file__).parents[3] / "docs/all-optimisers.csv")
    for shown, library in {"mealpy": "m", "NiaPy": "n", "SciPy": "s", "Ours": "o"}.items():
        own = rows[rows["library"].str.startswith(library)]
        ran, beat, biased = own["mean_rank"].count(), own["beats_random"], own["biased"]
        run = f"{ran} of {len(own)}" if ran < len(own) else ran
        assert f"| {shown} | {run} | {sum(beat == 'yes')} | {sum(biased == 'yes')} |" in PAGE
    assert rows["note"][rows["mean_rank"].isna()].notna().all()
