from optiresp.study.file.loading import load_study


def test_weights_beside_the_study_are_found_from_another_folder(tmp_path):
    (tmp_path / "nets/tiny").mkdir(parents=True)
    (tmp_path / "s.yaml").write_text("data: iris\nfeatures: {name: whisper, weights: nets/tiny}")
    (part,) = load_study(tmp_path / "s.yaml").study.features
    assert part["weights"] == str(tmp_path / "nets/tiny")


def test_the_notice_of_a_quick_run_gives_the_budget_that_is_used():
    (notice,) = load_study("odec", quick=True, settings=["evaluations=10"]).notices
    assert "evaluations 10, " in notice


def test_a_pattern_gives_a_set_for_each_match(tmp_path):
    for name in ("b.csv", "a.csv", "c.txt"):
        (tmp_path / name).touch()
    (tmp_path / "s.yaml").write_text("data: {path: '*.csv', positive: ill}")
    found = load_study(tmp_path / "s.yaml").study.data
    assert found == [{"path": str(tmp_path / n), "positive": "ill"} for n in ("a.csv", "b.csv")]


def test_a_quick_benchmark_goes_beyond_its_first_agents():
    study = {"name": "s", "problems": "classic", "population": 50, "evaluations": 9000}
    assert load_study(study, quick=True).study.evaluations == 100
