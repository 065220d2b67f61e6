import numpy as np
import pandas as pd
import pytest

from optiresp.data import OptionError, left_out_lines, load
from optiresp.data.sheets.identifiers import judge
from tests.data.making import warned

RNG = np.random.default_rng(0)
LABELS = np.repeat(["covid", "healthy"], 60)
COUNTER = np.arange(1, 121)


def table(tmp_path, header, values, shuffled=False, **options):
    frame = pd.DataFrame({header: values, "label": LABELS, "x": np.sin(COUNTER)})
    (frame.sample(frac=1, random_state=0) if shuffled else frame).to_csv(
        tmp_path / "t.csv", index=False
    )
    return load(tmp_path / "t.csv", **options)


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("lfd", COUNTER),
        ("lfd", COUNTER[::-1] * 10.0),
        ("lfd", COUNTER % 60),
        ("lfd", np.r_[101:161, 2001:2061]),
        ("lfd", np.sort(RNG.choice(200, 120, replace=False))),
        ("S.No", RNG.choice(10**6, 120, replace=False)),
        ("recordingID", RNG.choice(10**6, 120, replace=False)),
        ("site_id", COUNTER // 50),
        ("Unnamed: 0", COUNTER),
    ],
)
def test_a_column_that_numbers_rows_is_no_feature(tmp_path, header, values, shuffled):
    dataset = table(tmp_path, header, values, shuffled)
    assert dataset.columns == ("x",)
    assert warned(dataset, f"'{header}'")
    assert left_out_lines(dataset.summary())[0].startswith(f"1 column: {header} (")
    assert dataset.summary()["groups"] == 120
    assert table(tmp_path, header, values, keep=header).columns == (header, "x")


@pytest.mark.parametrize(
    ("header", "values", "shuffled"),
    [
        ("Proband", np.repeat(COUNTER[:30], 4), False),
        ("Proband", np.repeat(COUNTER[:30], 4), True),
        ("Proband", np.repeat(COUNTER[:30], [2, 6, 4] * 10), False),
        ("Akte", np.repeat(RNG.choice(10**6, 30), [2, 6, 4] * 10), False),
        ("Patient No", np.repeat(RNG.choice(10**6, 30), 4), True),
        ("child_id", np.repeat(RNG.choice(10**6, 30), 4), True),
    ],
)
def test_a_column_that_numbers_people_gives_the_subjects(tmp_path, header, values, shuffled):
    dataset = table(tmp_path, header, values, shuffled)
    assert (dataset.columns, dataset.summary()["groups"]) == (("x",), 30)
    assert {item.subject for item in dataset.items} == set(map(str, values))
    assert table(tmp_path, header, values, subject="none").summary()["groups"] == 120


@pytest.mark.parametrize(
    ("header", "values", "doubted"),
    [
        ("NO (ppb)", RNG.choice(900, 120, replace=False), False),
        ("NO", RNG.normal(25, 5, 120), False),
        ("Index", RNG.normal(size=120), False),
        ("Body mass index", RNG.integers(18, 40, 120), False),
        ("cough number", RNG.integers(0, 5, 120), False),
        ("age", np.sort(RNG.integers(20, 50, 120)), True),
        ("Age", np.repeat(np.arange(20, 80), 2), True),
        ("f3", np.repeat(RNG.integers(20, 80, 30), 4), True),
        ("f3", np.sort(RNG.normal(size=120)), True),
        ("f3", np.sort(RNG.integers(0, 10**5, 120)), True),
        ("visit date", RNG.integers(45000, 45400, 120), True),
    ],
)
def test_a_measurement_stays_with_a_warning_if_it_could_leak(tmp_path, header, values, doubted):
    dataset = table(tmp_path, header, values)
    assert (dataset.columns, warned(dataset, f"'{header}'")) == ((header, "x"), doubted)
    assert not warned(table(tmp_path, header, values, keep=header), f"'{header}'")


def test_whole_measurements_of_any_spread_are_hardly_ever_dropped():
    rng, dropped = np.random.default_rng(1), 0
    for _ in range(1000):
        labels = np.sort(rng.integers(2, size=int(10 ** rng.uniform(1.2, 3))))
        values = rng.normal(3 + labels, 1) * 10 ** rng.uniform(0, 4)
        dropped += bool(judge("f1", values.round(), labels).reason)
    assert dropped <= 1


def test_the_label_cannot_be_kept_and_a_manifests_header_can(tmp_path):
    with pytest.raises(OptionError, match="label cannot be a feature"):
        table(tmp_path, "y", COUNTER, keep="label")
    loudness = np.cos(COUNTER)
    assert warned(table(tmp_path, "Sound (dB)", loudness), "'Sound (dB)'")
    assert table(tmp_path, "Sound (dB)", loudness, keep="sound (db)").table.shape == (120, 2)


def test_beside_subjects_a_measurement_of_each_person_stays():
    volumes, labels = np.repeat(RNG.choice(4000, 30, replace=False) + 900.0, 4), LABELS == "covid"
    assert judge("FEV1", volumes, labels).people
    assert not judge("FEV1", volumes, labels, has_subjects=True).reason


def test_a_counter_that_starts_again_is_not_preferred_to_the_persons_number(tmp_path):
    columns = {"lfd": np.tile(COUNTER[:60], 2), "who": np.repeat(COUNTER[:40], 3)}
    labels = np.tile(LABELS[::2], 2)
    pd.DataFrame({**columns, "label": labels, "x": np.sin(COUNTER)}).to_csv(tmp_path / "t.csv")
    assert [int(item.subject) for item in load(tmp_path / "t.csv").items] == [*columns["who"]]
