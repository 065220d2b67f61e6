"""Raising the budget, as a contract that every optimiser joins."""

import json
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp import Choice, Float, InputError, Int, Search, optimise
from optiresp.search import OPTIMISERS, Algorithm, revisions

pytestmark = pytest.mark.filterwarnings("ignore:the grid has")

SPACE = {"x": Float(-5, 5), "n": Int(1, 9), "kind": Choice(["a", "b"])}
SPACE["y"] = Float(0, 1, when={"kind": "b"})
UNSCHEDULED = {"mcmbo", "cmbo", "de", "pso", "tpe", "cmaes", "nsga2", "qmc", "random", "grid"}


def loss(params):
    return (params["x"] - 1) ** 2 + abs(params["n"] - 3) + params.get("y", 0.5)


def counted(calls):
    return lambda params: calls.append(params) or loss(params)


def drive(search):
    asked = []
    while trials := search.ask():
        for trial in trials:
            search.tell(trial, loss(trial.params))
        asked += [trial.params for trial in trials]
    return asked


@pytest.mark.parametrize("name", OPTIMISERS.built_in)
def test_every_optimiser_goes_on_and_repeats_no_work(name, tmp_path, capsys):
    calls, straight, options = [], [], {"population": 4, "seed": 2}
    optimise(counted(calls), SPACE, name, evaluations=21, out=tmp_path, **options)
    result = optimise(counted(calls), SPACE, name, evaluations=30, out=tmp_path, **options)
    assert len(calls) == len(result.trials) == 30
    assert result.trials["value"].tolist() == list(map(loss, calls))
    optimise(counted(straight), SPACE, name, evaluations=30, **options)
    # Few of their moves follow a schedule, so a short run may show none.
    if name not in ("slno", "coevolution", "restart-cmaes"):
        assert (calls == straight) == (name in UNSCHEDULED)
    assert ("a further stage" in capsys.readouterr().err) == (calls != straight)
    again = optimise(counted(calls), SPACE, name, evaluations=30, out=tmp_path, **options)
    assert (len(calls), again.best_params) == (30, result.best_params)


@dataclass(frozen=True, kw_only=True)
class Watched(Algorithm):
    log: list

    def search(self, box, iterations, rng):
        self.log.append(box.evaluations)
        while True:
            self.log.append((yield box.sample(self.population, rng)).tolist())


def test_a_later_stage_is_told_the_best_trials_and_has_a_schedule_for_the_rest():
    watched = Watched(population=3, log=[])
    asked = drive(Search(SPACE, watched, evaluations=14, stages=[8]))
    assert [entry for entry in watched.log if isinstance(entry, int)] == [8, 3 + 6]
    assert watched.log[watched.log.index(9) + 1] == sorted(map(loss, asked[:8]))[:3]
    assert len({str(params) for params in asked}) == 14


@given(st.lists(st.integers(1, 40), min_size=2, max_size=4, unique=True).map(sorted))
def test_stages_leave_earlier_trials_as_they_were(ends):
    *stages, budget = ends
    before = drive(Search(SPACE, "slno", evaluations=stages[-1], stages=stages[:-1]))
    after = drive(Search(SPACE, "slno", evaluations=budget, stages=stages))
    assert (after[: len(before)], len(after)) == (before, budget)


def test_a_second_stage_beats_starting_again(tmp_path):
    space = {f"x{at}": Float(-4, 6) for at in range(5)}

    def best_of_last_50(seed, **options):
        bowl = lambda params: sum(value**2 for value in params.values())  # noqa: E731
        return optimise(bowl, space, "mcmbo-plus", seed=seed, **options).trials["value"][-50:].min()

    for seed in range(3):
        best_of_last_50(seed, evaluations=200, out=tmp_path / str(seed))
    raised = [best_of_last_50(seed, evaluations=250, out=tmp_path / str(seed)) for seed in range(3)]
    assert np.mean(raised) < np.mean([best_of_last_50(s, evaluations=50) for s in range(3)]) / 5


def test_a_grid_that_now_fits_tries_just_what_is_left(tmp_path):
    space = {"a": Int(0, 3), "b": Int(0, 4)}
    for evaluations in (7, 12, 99):
        result = optimise(lambda p: p["a"], space, "grid", evaluations=evaluations, out=tmp_path)
    tried = sorted(zip(result.trials["a"], result.trials["b"], strict=True))
    assert tried == [(a, b) for a in range(4) for b in range(5)]


def test_lowering_is_refused_unless_it_drops_nothing(tmp_path):
    optimise(loss, SPACE, "random", evaluations=9, out=tmp_path)
    with pytest.raises(InputError, match=r"was 9 and is now 8.*Set it to 9 or more"):
        optimise(loss, SPACE, "random", evaluations=8, out=tmp_path)
    optimise(loss, SPACE, "random", evaluations=9000, out=tmp_path, time_limit=1e-9)
    assert len(optimise(loss, SPACE, "random", evaluations=12, out=tmp_path).trials) == 12


def test_a_search_goes_on_with_the_revision_that_it_began_with(tmp_path, monkeypatch):
    calls = []
    optimise(counted(calls), SPACE, "de", evaluations=15, out=tmp_path / "old")
    as_it_was = drive(Search(SPACE, "de", evaluations=30))
    names = OPTIMISERS.built_in
    monkeypatch.setattr(OPTIMISERS, "built_in", names | {"de": names["pso"], "de-1": names["de"]})
    monkeypatch.setitem(revisions.EARLIER, "de", ["de-1"])
    optimise(counted(calls), SPACE, "de", evaluations=30, out=tmp_path / "old")
    assert calls == as_it_was
    optimise(loss, SPACE, "de", evaluations=5, out=tmp_path / "new")
    assert json.loads((tmp_path / "new/search.json").read_text())["revision"] == 2
    monkeypatch.delitem(revisions.EARLIER, "de")
    with pytest.raises(InputError, match=r"revision 2 of 'de'.*Upgrade"):
        optimise(loss, SPACE, "de", evaluations=5, out=tmp_path / "new")


def test_an_interrupted_call_keeps_the_time_that_it_had_left(tmp_path, monkeypatch):
    clock = _Clock()
    monkeypatch.setattr("optiresp.optimising.monotonic", clock.read)
    monkeypatch.setattr("optiresp.search.outcome.perf_counter", clock.read)
    monkeypatch.setattr("optiresp.study.record.search_folder.fingerprint", lambda _: ("", {}))

    def trials_after_a_call():
        how = {"evaluations": 99, "time_limit": 9.5, "out": tmp_path, "quiet": True}
        return len(optimise(clock.take_a_second, SPACE, "random", **how).trials)

    with pytest.raises(KeyboardInterrupt):
        trials_after_a_call()
    assert [trials_after_a_call(), trials_after_a_call()] == [10, 20]


class _Clock:
    seconds = 0

    def read(self):
        return self.seconds

    def take_a_second(self, params):
        self.seconds += 1
        if self.seconds == 5:
            raise KeyboardInterrupt
        return 1.0
