"""A synthetic clinic from its files to its report. Only a tone at 1,400 Hz tells the ill."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import soundfile
from sklearn.metrics import roc_auc_score

import optiresp
from optiresp.errors import InputError, OptirespWarning
from optiresp.report.contents import Contents
from optiresp.report.rendering.console import ending
from optiresp.study.assessment import assess
from optiresp.study.progress import showing_progress

RATE = 8000
FEATURES = """
import numpy as np

def bands(signal, rate):
    powers = np.abs(np.fft.rfft(signal)) ** 2
    return {f"b{n}": np.log(1e-3 + p.mean()) for n, p in enumerate(np.array_split(powers, 10))}
"""


def write_clinic(folder, ids):
    """One to three recordings a child. Every tenth child has the other class's sound."""
    rng, time = np.random.default_rng(ids[0]), np.arange(RATE // 4) / RATE
    folder.mkdir()
    for child in ids:
        tone = 0.02 * (child % 2 != (child % 20 in (0, 9))) * np.sin(2800 * np.pi * time)
        for site in "ABC"[: 1 + child % 3]:
            sound = tone + 0.05 * rng.normal(size=len(time))
            soundfile.write(folder / f"kid{child}_{site}.wav", sound, RATE)
    sheet = {
        "subject": [f"kid{child}" for child in ids],
        "label": [["well", "ill"][child % 2] for child in ids],
        "Age": [rng.integers(1, 16) if child % 7 else None for child in ids],
        "Sex": rng.choice(["F", "M"], len(ids)),
    }
    pd.DataFrame(sheet).to_csv(folder / "children.csv", index=False)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("clinic")
    write_clinic(home / "data", range(60))
    write_clinic(home / "new", range(101, 109))
    (home / "own.py").write_text(FEATURES)
    return home


@pytest.fixture(scope="module")
def study(home):
    source = {"path": str(home / "data"), "names": "{subject}_{site}", "sheet": "children.csv"}
    occlusion = {"kind": "occlusion", "bands": [0, 1000, 2000, 4000]}
    return {
        "name": "clinic",
        "data": source | {"positive": "ill"},
        "unit": "subject",
        "covariates": ["Age", "Sex"],
        "subgroups": ["Sex", "Age"],
        "metric": "auc",
        "threshold": "sensitivity_at_80",
        "features": f"{home}/own.py:bands",
        "model": "ridge",
        "space": {"audio.high": [None, 3000], "pool": ["mean", "max"]},
        "optimisers": "grid",
        "blend": True,
        "folds": 3,
        "validation": 3,
        "figures": ["errors", occlusion],
        "tracking": {"enabled": False},
    }


@pytest.fixture(scope="module")
def results(home, study):
    return optiresp.run_study(study, out=home / "out", workers=1, quiet=True)


@pytest.fixture(scope="module")
def own(results):
    """The tuned method's rows of predictions.csv, with each child's row of the sheet."""
    rows = pd.read_csv(results.folder / "predictions.csv").query("method == 'grid'")
    sheet = pd.read_csv(results.folder.parent / "data" / "children.csv")
    return rows.merge(sheet.drop(columns="label"), on="subject", validate="one_to_one")


def table(results, name):
    return pd.read_csv(results.folder / "tables" / f"{name}.csv")


def test_every_child_has_one_verdict_and_the_audio_is_set_against_the_covariates(results, own):
    assert len(own) == 60
    assert table(results, "flow").iloc[-1, 1:3].tolist() == [120, 60]
    contrast = pd.read_csv(results.folder / "contrasts.csv").iloc[0]
    assert contrast[["against", "verdict"]].tolist() == ["covariates-alone", "better"]


def test_the_tables_agree_with_the_predictions(results, own):
    right = (own.predicted == own.label).groupby(own.label).mean() * 100
    point = table(results, "operating-point").iloc[0]
    assert [point["Sensitivity (%)"], point["Specificity (%)"]] == pytest.approx(right.tolist())
    groups = table(results, "subgroups")
    girls = own[own.Sex == "F"]
    auc = roc_auc_score(girls.label == "ill", girls.p_ill)
    assert groups.set_index("Group").AUC["F"] == pytest.approx(auc)
    ages = groups[groups.Column == "Age"]
    assert (len(ages), ages.Subjects.sum()) == (4, 60)
    assert ages.Subjects.iloc[0] == (own.Age < float(ages.Group.iloc[0].split()[1])).sum()
    people = table(results, "participants").set_index("Group")
    assert people.All["F"] == f"{len(girls)} ({len(girls) / 60:.0%})"


def test_occlusion_finds_the_planted_band(results):
    losses = table(results, "occlusion")
    low, planted, high = losses["Loss, refitted without it"]
    assert planted > 0.3 > 5 * max(low, high)
    assert losses["Loss, as fitted"].argmax() == 1


def test_the_worst_errors_are_the_planted_ones_and_only_their_own_page_names_them(home, results):
    worst = table(results, "errors").Case
    assert sum(int(name[3:]) % 20 in (0, 9) for name in worst) >= 5
    report, players = ((results.folder / f"{n}.html").read_text() for n in ("report", "errors"))
    assert (home / "data" / f"{worst[0]}_A.wav").as_uri() in players
    assert not any(text in report for text in ("<audio", str(home), ".wav", f">{worst[0]}<"))
    assert "TRIPOD+AI" in report
    drawn = {path.stem for path in (results.folder / "figures").iterdir()}
    assert {"calibration", "decision-curve", "errors", "occlusion"} <= drawn


def test_the_export_gives_a_new_child_one_verdict_and_asks_for_its_covariates(home, results):
    model = optiresp.load_model(results.folder, trust=True)
    said = model.predict(home / "new")
    assert said.subject.tolist() == [f"kid{child}" for child in range(101, 109)]
    assert said.p_ill[::2].min() > 0.5 > said.p_ill[1::2].max()
    files = [str(path) for path in (home / "new").glob("kid101_*")]
    with pytest.raises(InputError, match="nothing here gives 'Age'"):
        model.predict(files)
    with pytest.warns(OptirespWarning, match="'Sex' were rare or absent in training"):
        one = model.predict(pd.DataFrame({"file": files, "age": None, "Sex": "girl"}))
    assert one[["subject", "items", "predicted"]].to_numpy().tolist() == [["kid101", 3, "ill"]]


def test_evaluate_scores_subjects(home, results):
    with showing_progress(quiet=True) as progress:
        found = assess(results.folder, {"name": str(home / "new")}, progress, trust=True, workers=1)
    assert found.scores["sensitivity_at_80"].value == 1
    assert "8 verdicts" in " ".join(found.notices)


def test_the_last_screen_gives_the_exports_rates_and_calibration(results, own, tmp_path):
    screen = " ".join(ending(Contents(results)).split())
    caught = (own.predicted[own.label == "ill"] == "ill").mean()
    assert f"chosen for 80% specificity gave held-out sensitivity {caught:.1%}" in screen
    assert "Its probabilities are calibrated" in screen
    assert "named one class" not in screen
    out = shutil.copytree(results.folder, tmp_path / "out")
    record = out / "study.yaml"
    record.write_text(record.read_text().replace("calibrate: true", "calibrate: false"))
    assert json.loads((out / "model" / "model.json").read_text())["method"]["name"] == "grid"
    assert "are not calibrated" in " ".join(ending(Contents(optiresp.load_results(out))).split())
