"""A run is known by what decides its numbers, and not by a name or a place in a list."""

import json

import numpy as np
import pandas as pd
import pytest

import optiresp
from optiresp import InputError, OptirespError, workflow
from optiresp.study.method import Method
from optiresp.study.plan.searches import open_search

WALK = """from dataclasses import dataclass
from optiresp.search import Algorithm

@dataclass(frozen=True, kw_only=True)
class Walk(Algorithm):
    def search(self, box, iterations, rng):
        points = box.sample(self.population, rng)
        while True:
            fitness = yield points
            points = box.clip(rng.normal(points[fitness.argmin()], 0.1 * box.width, points.shape))
"""
QUIET = {"name": "s", "tracking": {"enabled": False}}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(workflow, "_write_views", lambda results: None)  # most of the time
    return tmp_path


def benchmark(optimisers, functions=(1, 9), out="out", **keys):
    problems = {"name": "classic-shifted", "dimension": 3, "functions": list(functions)}
    study = QUIET | {"problems": problems, "optimisers": optimisers, "evaluations": 30} | keys
    return optiresp.run_study(study, workers=1, out=out)


def errors(results):
    names = [problem["name"] for problem in results.problems]
    return {(run.method, names[run.fold]): run.best_value for run in results.runs.itertuples()}


def finished_runs(folder):
    lines = map(json.loads, (folder / "journal.log").read_text().splitlines())
    return sum(bool(line.get("user_attr", {}).get("result")) for line in lines)


def test_a_label_and_a_function_put_first_run_only_that_function(here):
    first = errors(benchmark(["de", "random"]))
    changed = ["random", {"name": "de", "label": "DE/rand/1"}]
    second = errors(benchmark(changed, functions=(10, 9, 1)))
    assert finished_runs(here / "out") == 2 * 3
    assert second == errors(benchmark(changed, functions=(10, 9, 1), out="at-once"))
    assert all(second[name.replace("de", "DE/rand/1"), at] == first[name, at] for name, at in first)
    assert errors(optiresp.load_results("out")) == second


def test_an_edited_optimiser_alone_is_run_again_and_its_old_runs_return(here, capsys):
    rivals = ["de", "mine.py:Walk"]
    (here / "mine.py").write_text(WALK.replace("argmin", "argmn"))
    with pytest.raises(OptirespError, match=r"mine\.py, line 10: AttributeError"):
        benchmark(rivals)
    (here / "mine.py").write_text(WALK)
    first = errors(benchmark(rivals))
    (here / "mine.py").write_text(WALK.replace("0.1 *", "0.3 *"))
    second = errors(benchmark(rivals))
    assert "Walk will be run again:\n  mine.py: its code has been edited" in capsys.readouterr().err
    assert {name for (name, at), error in second.items() if error != first[name, at]} == {"Walk"}
    (here / "mine.py").write_text(WALK)
    assert errors(benchmark(rivals)) == first
    assert finished_runs(here / "out") == 2 + 2 + 2


def test_a_changed_setting_reruns_its_method_and_a_change_to_all_is_another_study(here):
    benchmark(["de", "pso"])
    benchmark(["de", {"name": "pso", "population": 5}])
    assert finished_runs(here / "out") == 4 + 2
    with pytest.raises(InputError, match="population: was 10, now 6"):
        benchmark(["de", "pso"], population=6)


def test_a_raised_time_limit_goes_on_from_the_trials(here):
    (here / "f.py").write_text("import time\ndef f(p):\n    time.sleep(0.01)\n    return p['x']\n")
    space = {"x": {"type": "float", "low": 0, "high": 1}}
    study = QUIET | {"objective": "f.py:f", "space": space, "optimisers": "de", "evaluations": 20}
    short = optiresp.run_study(study | {"time_limit": 0.001}, workers=1).trials
    whole = optiresp.run_study(study, workers=1).trials
    assert len(short) < len(whole) == 20
    assert whole.seconds[: len(short)].tolist() == short.seconds.tolist()


def test_data_sets_keep_their_work_and_names_as_others_come_and_go(here):
    rng = np.random.default_rng(0)
    for site in ("east", "north"):
        (here / site).mkdir()
        table = pd.DataFrame({"a": rng.normal(size=20), "label": ["ill", "well"] * 10})
        table.to_csv(here / site / "features.csv", index=False)

    def run(*sites):
        data = [{"path": f"{site}/features.csv", "positive": "ill"} for site in sites]
        keys = {"data": data, "model": "logistic", "optimisers": [], "folds": 2, "export": False}
        return optiresp.run_study(QUIET | keys, workers=1, out="out")

    alone = run("north")
    both = run("east", "north")
    (name,) = run("north").sets
    assert list(both.sets)[1] == name
    assert both.sets[name].runs.fit_seconds.tolist() == alone.runs.fit_seconds.tolist()


@pytest.mark.parametrize(
    "optimiser",
    [
        "cmbo",
        "dhoa",
        "choa",
        "slno",
        "pso",
        "de",
        "random",
        "niapy.algorithms.basic:GreyWolfOptimizer",
    ],
)
def test_rivals_start_from_the_same_agents(optimiser):
    def first_agents(name):
        space = {key: {"type": "float", "low": 1.0, "high": 9.0} for key in "xy"}
        method = Method(name, optimiser={"name": name}, space=space, evaluations=30, population=6)
        search, trials = open_search(method, seed=5), []
        while len(trials) < 6:
            for trial in search.ask():
                trials.append(list(trial.params.values()))
                search.tell(trial, 1.0)
        search.close()
        return trials[:6]

    assert np.allclose(first_agents(optimiser), first_agents("mcmbo"))
