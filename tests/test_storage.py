from pathlib import Path

import pytest

from optiresp._support import storage
from optiresp._support.storage import replacing


@pytest.fixture
def held(monkeypatch):
    """Refuses, as Windows does, to replace a file: once for each entry of this list."""
    refusals, replace = [], Path.replace

    def guarded(scratch, target):
        if refusals and Path(target).name == refusals[-1]:
            refusals.pop()
            raise PermissionError(13, "Access is denied", str(scratch), 5, str(target))
        return replace(scratch, target)

    monkeypatch.setattr(Path, "replace", guarded)
    monkeypatch.setattr(storage, "_PAUSES", (0.001,) * 3)
    return refusals


def test_a_file_that_is_held_for_a_moment_is_replaced(tmp_path, held):
    held += ["a.csv"] * 2
    with replacing(tmp_path / "a.csv") as scratch:
        scratch.write_text("new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.csv", "new")]


def test_a_table_that_is_open_in_excel_is_named_and_no_trial_is_lost(optiresp, held):
    Path("bowl.py").write_text("def loss(params):\n    return params['x'] ** 2\n")
    Path("s.yaml").write_text(
        "objective: bowl.py:loss\nspace: {x: {type: float, low: 0, high: 1}}\n"
        "optimisers: [random]\nevaluations: 3\ntracking: {enabled: false}\n"
    )
    table = Path("results/s/trials.csv")
    assert optiresp("run", "s.yaml", "--workers", 1).status == 0
    before = table.read_text()

    held += ["trials.csv"] * 99
    more = ("run", "s.yaml", "--workers", 1, "--set", "repeats=2")
    ended = optiresp(*more)
    assert ended.status == 1
    assert f"'{table}' cannot be replaced: it is open in another program" in ended.err
    assert table.read_text() == before
    assert not list(table.parent.glob(".*.csv"))

    held.clear()
    assert "nothing is trained" in optiresp(*more).err
    assert len(table.read_text().splitlines()) == 1 + 6


def test_any_other_error_names_the_real_file(tmp_path):
    path = tmp_path / "absent" / "a.csv"
    with pytest.raises(FileNotFoundError) as caught, replacing(path) as scratch:
        scratch.write_text("new")
    assert str(caught.value).endswith(f": {str(path)!r}")
