import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from optiresp.models import get_model
from optiresp.models.images.augmentation import augment


def is_one_run(hidden):
    return (np.diff(np.flatnonzero(hidden)) == 1).all()


@given(st.integers(2, 30), st.integers(2, 12), st.floats(0, 0.9), st.integers(0, 1000))
def test_an_item_is_rotated_and_loses_one_run_on_each_axis(frames, bands, share, seed):
    items = 1 + np.arange(4 * frames * bands, dtype=np.float32).reshape(4, frames, bands)
    before = items.copy()
    for old, new in zip(items, augment(items, share, np.random.default_rng(seed)), strict=True):
        rows, columns = ~new.any(axis=1), ~new.any(axis=0)
        assert rows.sum() <= share * frames
        assert columns.sum() <= share * bands
        assert is_one_run(rows)
        assert is_one_run(columns)
        seen = np.outer(~rows, ~columns)
        assert any((np.roll(old, by, axis=0) * seen == new).all() for by in range(frames))
    assert (items == before).all()


def test_augmentation_teaches_a_network_to_find_a_sound_wherever_it_lies():
    rng, labels = np.random.default_rng(0), np.arange(60) % 2

    def clips(start):
        items = rng.normal(0, 0.3, (60, 24, 12))
        items[labels == 1, start : start + 4, 3:9] += 3
        return items

    def accuracy(masking):
        model = get_model("image-cnn").build(
            masking=masking, filters=4, epochs=60, learning_rate=0.01, random_state=0
        )
        return model.fit(clips(2), labels).score(clips(16), labels)

    assert accuracy(0.1) > 0.9
    assert accuracy(0.0) < 0.7
