"""A benchmark study's tables, worked out again from its trials.csv."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from optiresp import run_study

OWN = """
from dataclasses import dataclass
from optiresp.search import Algorithm

@dataclass(frozen=True, kw_only=True)
class Homesick(Algorithm):
    def search(self, box, iterations, rng):
        for t in range(iterations + 1):
            yield box.sample(self.population, rng) / 2**t
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("bias")
    Path(home, "own.py").write_text(OWN)
    suites = [
        {"name": name, "dimension": 5, "functions": ["sphere", "ackley"]}
        for name in ("classic", "classic-shifted")
    ]
    settings = {"optimisers": [f"{home}/own.py:Homesick", "de", "random"], "problems": suites}
    settings |= {"evaluations": 200, "population": 10, "repeats": 4, "tracking.enabled": False}
    run_study("origin-bias", out=home / "out", settings=settings, workers=1, quiet=True)
    return home / "out"


@pytest.fixture(scope="module")
def means(folder):
    """The mean error, with a row a method and a column a problem."""
    least = pd.read_csv(folder / "trials.csv").groupby(["method", "fold", "repeat"]).value.min()
    return least.groupby(["method", "fold"]).mean().unstack()


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.csv", index_col=0)


def test_the_bias_test_catches_a_users_optimiser_that_heads_for_the_origin(folder, means):
    found = table(folder, "origin-bias").loc[means.index]
    expected = np.sqrt(means[2] / means[0] * means[3] / means[1])
    np.testing.assert_allclose(found["Shifted / plain"], expected, rtol=0.2)
    assert found["Biased"].to_dict() == {"Homesick": "yes", "de": "no", "random": "no"}


def test_ranks_and_wins_follow_the_mean_errors(folder, means):
    ranks = table(folder, "suite-ranks").loc[means.index]
    np.testing.assert_allclose(ranks["All"], means.rank().mean(axis=1))
    wins = table(folder, "wins").groupby("Against").Wins.sum()
    for rival in ("de", "random"):
        assert wins[rival] == (means.loc["Homesick"] < means.loc[rival]).sum()


def test_each_function_has_its_mean_and_the_figures_are_drawn(folder, means):
    errors = table(folder, "statistics-classic-shifted-d5").query("Statistic == 'Mean'")
    np.testing.assert_allclose(errors.loc[["sphere", "ackley"], means.index].T, means[[2, 3]])
    assert {"ecdf", "origin-bias"} <= {path.stem for path in folder.glob("figures/*.png")}
