from optiresp.study import progress


def test_the_time_left_ignores_a_slow_start(monkeypatch, capsys):
    clock = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: clock[0])
    shown = progress.Progress()
    shown.begin("Evaluating", 1000)
    for seconds in [20.0] + [0.5] * 60:
        clock[0] += seconds
        shown.advance()
    assert capsys.readouterr().err.splitlines() == [
        "Evaluating: 1 of 1,000",
        "Evaluating: 61 of 1,000, about 7 min 50 s left",
    ]
