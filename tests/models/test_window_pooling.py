import numpy as np
import pytest
import skops.io

from optiresp.errors import InputError
from optiresp.models._classical.window_pooling import WindowPooling, coverage
from optiresp.study.exported.trust import is_trusted


def recordings(seed, count):
    """Every other one has a wheeze in one of its twenty windows, among columns of noise."""
    rng = np.random.default_rng(seed)
    items, labels = rng.normal(size=(count, 20, 62)), np.arange(count) % 2
    items[..., 0], items[..., 1] = np.arange(20), np.arange(20) + 1
    places = rng.integers(20, size=count)
    items[np.arange(count), places, 2:6] += 2.5 * labels[:, None]
    events = [[(at, at + 1, "wheeze")] * ill for at, ill in zip(places, labels, strict=True)]
    return items, labels, events


def test_events_teach_where_to_listen_and_unannotated_items_do_not_unteach_it():
    (items, labels, events), (new, truth, _) = recordings(0, 60), recordings(1, 300)
    taught = WindowPooling().fit(items, labels, events=events)
    assert taught.score(new, truth) > 0.9 > WindowPooling().fit(items, labels).score(new, truth)
    few = WindowPooling().fit(items, labels, events=events[:20] + [[]] * 40)
    items[21::2, :, 2:] = items[21::2, ::-1, 2:][np.roll(np.arange(20), 1)]
    again = WindowPooling().fit(items, labels, events=events[:20] + [[]] * 40)
    assert again.coef_ == pytest.approx(few.coef_, abs=1e-5)
    assert all(map(is_trusted, skops.io.get_untrusted_types(data=skops.io.dumps(taught))))


def test_coverage_by_hand():
    times = np.array([[[0, 1], [1, 2], [2, 3]]], dtype=float)
    found = coverage(times, [[(0.25, 0.5, "a"), (1.5, 3.0, "b")]])
    assert found.tolist() == [[[1, 0], [0, 0.5], [0, 1]]]


def test_other_frames_are_refused():
    with pytest.raises(InputError, match="takes the feature set `windows`"):
        WindowPooling().fit(np.random.default_rng(0).normal(size=(8, 5, 4)), [0, 1] * 4)
