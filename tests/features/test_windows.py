import numpy as np
import pytest
from safetensors.numpy import load_file, save_file
from scipy import ndimage, signal

from optiresp.errors import InputError
from optiresp.features import feature_set
from optiresp.features._pretrained.resnet18 import _read, encode
from tests.features.signals import bursts

NOISE = np.random.default_rng(0).normal(size=24_000)


def test_each_row_is_the_set_on_its_window_and_windows_grow_to_cover_the_clip():
    rows = feature_set("windows", of="statistical", count=5)(NOISE)
    assert rows[:, :2].tolist() == [[0, 1], [0.5, 1.5], [1, 2], [1.5, 2.5], [2, 3]]
    assert (rows[1, 2:] == feature_set("statistical")(NOISE[4000:12_000])).all()
    grown = feature_set("windows", of="statistical", count=2)(NOISE)
    assert grown[:, :2].tolist() == [[0, 1.5], [1.5, 3]]


def test_short_and_partly_silent_clips_keep_the_shape():
    windows = feature_set("windows", of="statistical", count=3)
    assert windows(NOISE[:2000])[:, :2].tolist() == [[0, 0.25]] * 3
    assert windows(NOISE * (np.arange(24_000) >= 8000))[:, 0].tolist() == [1, 1, 2]


@pytest.mark.parametrize("of", ["log-mel", ["mfcc"], {"name": "mfcc", "rate": 4000}])
def test_a_set_that_does_not_fit_is_refused(of):
    with pytest.raises(InputError, match="'of'"):
        feature_set("windows", of=of)


@pytest.fixture
def resnet():
    features = feature_set("resnet18")
    try:
        features.key()
    except InputError as error:
        pytest.skip(str(error))
    return features


def test_resnet18_equals_a_plain_network_in_scipy(resnet):
    tensors = load_file(resnet._file())

    def layer(maps, name, norm, stride=1):
        kernel = tensors[f"{name}.weight"]
        padded = np.pad(maps, [(0, 0), *[(kernel.shape[-1] // 2,) * 2] * 2])
        out = np.concatenate([signal.correlate(padded, one, "valid", "direct") for one in kernel])
        gain, shift, mean, variance = (
            tensors[f"{norm}.{part}"][:, None, None]
            for part in ("weight", "bias", "running_mean", "running_var")
        )
        return (out[:, ::stride, ::stride] - mean) / np.sqrt(variance + 1e-5) * gain + shift

    image = NOISE[: 17 * 8].reshape(17, 8).astype(np.float32)
    maps = layer(np.stack([image] * 3), "conv1", "bn1", 2).clip(0)
    maps = ndimage.maximum_filter(maps, (1, 3, 3), mode="constant")[:, ::2, ::2]
    for stage, ours in enumerate(encode(image, _read(resnet._file()))[:2], start=1):
        for block, stride in ((0, stage), (1, 1)):
            at = f"layer{stage}.{block}."
            branch = layer(maps, at + "conv1", at + "bn1", stride).clip(0)
            if stride == 2:
                maps = layer(maps, at + "downsample.0", at + "downsample.1", 2)
            maps = (maps + layer(branch, at + "conv2", at + "bn2")).clip(0)
        assert ours.transpose(2, 0, 1) == pytest.approx(maps, abs=1e-3)


def test_resnet18_ignores_loudness_and_one_window_is_the_whole_clip(resnet):
    sound = bursts(8000, 0.6)
    assert resnet(sound / 50) == pytest.approx(resnet(sound), abs=0.02)
    assert resnet(sound[:16] + NOISE[:16]).shape == (1344,)
    windows = feature_set("windows", of="resnet18", count=1)
    assert (windows(sound)[0, 2:] == resnet(sound)).all()
    assert windows.pinned()["of"]["digest"] == resnet.pinned()["digest"]


def test_foreign_weights_are_refused(tmp_path):
    save_file({"conv1.weight": np.zeros(3)}, tmp_path / "model.safetensors")
    with pytest.raises(InputError, match="does not hold ResNet-18's weights"):
        feature_set("resnet18", weights=str(tmp_path))(NOISE)
