"""Trials that raise, hang or kill their worker, and settings that are proposed twice."""

from collections import Counter

from tests.study.run.projects import OBJECTIVE


def test_a_troubled_trial_is_marked_and_the_study_goes_on(new_project):
    troubles = ["none", "raise", "nan", "hang", "die", "die once", "still none"]
    project = new_project(
        {"objective": "own_code.py:troubled", "optimisers": "grid", "evaluations": len(troubles)},
        space={"trouble": {"type": "choice", "values": troubles}},
        trial_timeout=2,
    )
    project.run(workers=2)
    trials = project.trials.set_index(project.trials.trouble.fillna("nan"))
    assert trials.value.dropna().to_dict() == {"none": 4, "die once": 8, "still none": 10}
    assert trials[trials.value.isna()][["status", "reason"]].T.to_dict("list") == {
        "raise": ["failed", "ValueError: no such luck"],
        "nan": ["failed", "the objective returned NaN"],
        "hang": ["timed_out", "it took over 2 s"],
        "die": ["failed", "it killed its worker 3 times (SIGKILL, as when memory runs out)"],
    }
    calls = Counter(call["params"]["trouble"] for call in project.calls)
    assert calls["none"] == calls["still none"] == calls["hang"] == 1
    project.assert_no_worker_is_left()


def test_twenty_failures_stop_a_study_and_are_tried_again_once_mended(new_project):
    keys = {"objective": "own_code.py:needs_a_file", "optimisers": "random", "evaluations": 100}
    project = new_project(OBJECTIVE, **keys)
    output = project.run(status=1)
    assert "the first 20 trials failed" in output
    assert "FileNotFoundError" in output
    assert 20 <= len(project.calls) <= 22
    (project.folder / "needed.txt").write_text("1")
    project.run()
    assert list(project.trials.status) == ["complete"] * 100


def test_a_setting_proposed_twice_is_trained_once_and_counted_twice(classifier_study):
    trials = classifier_study.trials
    searches = trials.groupby(["method", "fold"])
    assert list(searches.size()) == [16] * 6
    distinct = trials.drop_duplicates(["method", "fold", "max_depth", "min_samples_leaf"])
    assert len(distinct) < len(trials)
    # The coordinator builds the model too, to check its settings.
    coordinator = classifier_study.launches[0].process.pid
    fits = [call for call in classifier_study.calls if call["pid"] != coordinator]
    assert len(fits) == len(distinct) + searches.ngroups
    scores = trials.groupby(["method", "fold", "max_depth", "min_samples_leaf"]).value
    assert set(scores.nunique()) == {1}


def test_repeats_differ_and_launches_match(new_project):
    first, second = (new_project(OBJECTIVE, repeats=3) for _ in "ab")
    first.run()
    second.run(workers=2)
    assert first.record == second.record
    assert first.trials.query("number == 0").rate.nunique() == 3  # rivals share theirs
