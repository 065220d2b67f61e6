import hashlib
import pickle

import librosa
import numpy as np
import pytest
from safetensors.numpy import save_file
from scipy.special import erf, softmax

from optiresp.errors import InputError, RecordingError
from optiresp.features import feature_set
from optiresp.features._pretrained.whisper import _normalise, _read, encode, log_mel
from tests.features.signals import bursts


def random_tensors(width=12):
    shapes = {"conv1": (width, 80, 3), "conv2": (width, width, 3), "embed_positions": (50, width)}
    for layer in range(4):
        own = {f"self_attn.{part}_proj": (width, width) for part in ("q", "k", "v", "out")}
        own |= {"fc1": (20, width), "fc2": (width, 20)}
        own |= {"self_attn_layer_norm": (width,), "final_layer_norm": (width,)}
        shapes |= {f"layers.{layer}.{name}": shape for name, shape in own.items()}
    rng = np.random.default_rng(0)
    tensors = {f"{name}.weight": rng.normal(0, 0.3, shape) for name, shape in shapes.items()}
    biased = [name for name in shapes if not name.endswith(("k_proj", "positions"))]
    return tensors | {f"{name}.bias": rng.normal(0, 0.3, shapes[name][0]) for name in biased}


def plain_encoder(frames, tensors):
    """The published network, a step and a head at a time."""

    def gelu(x):
        return x * (1 + erf(x / np.sqrt(2))) / 2

    def apply(name, x):
        return tensors[f"{name}.weight"] @ x + tensors.get(f"{name}.bias", 0)

    def norm(name, x):
        scores = (x - x.mean()) / np.sqrt(x.var() + 1e-5)
        return scores * tensors[f"{name}.weight"] + tensors[f"{name}.bias"]

    def conv(name, rows, stride):
        rows, weight = np.pad(rows, ((1, 1), (0, 0))), tensors[f"{name}.weight"]
        starts = range(0, len(rows) - 2, stride)
        sums = [sum(weight[:, :, k] @ rows[t + k] for k in range(3)) for t in starts]
        return gelu(np.array(sums) + tensors[f"{name}.bias"])

    rows = conv("conv2", conv("conv1", frames, 1), 2)
    rows = rows + tensors["embed_positions.weight"][: len(rows)]
    for layer in (f"layers.{number}." for number in range(4)):
        normal = [norm(layer + "self_attn_layer_norm", row) for row in rows]
        q, k, v = (
            np.array([apply(f"{layer}self_attn.{p}_proj", x) for x in normal]) for p in "qkv"
        )
        heads = np.split(np.arange(q.shape[1]), 6)
        mixed = [softmax(q[:, h] @ k[:, h].T / np.sqrt(len(h)), axis=1) @ v[:, h] for h in heads]
        rows = rows + [apply(layer + "self_attn.out_proj", x) for x in np.hstack(mixed)]
        wide = [gelu(apply(layer + "fc1", norm(layer + "final_layer_norm", row))) for row in rows]
        rows = rows + [apply(layer + "fc2", x) for x in wide]
    return rows


def test_the_input_is_whispers_log_mel_by_librosa():
    sound = bursts(16_000, 0.5)
    mel = librosa.feature.melspectrogram(
        y=sound, sr=16_000, n_fft=400, hop_length=160, n_mels=80, pad_mode="reflect"
    )
    logs = np.log10(np.maximum(mel, 1e-10))
    expected = (np.maximum(logs, logs.max() - 8) + 4) / 4
    np.testing.assert_allclose(log_mel(sound), expected.T[:-1], atol=1e-4)


def test_the_encoder_equals_a_plain_one():
    frames, tensors = np.random.default_rng(1).normal(0, 0.3, (15, 80)), random_tensors()
    found, expected = encode(frames, tensors)[-1], plain_encoder(frames, tensors)
    np.testing.assert_allclose(found, expected, atol=5e-3)


def test_missing_or_foreign_weights_are_an_error_and_never_random(tmp_path):
    features = feature_set("whisper", weights=str(tmp_path))
    with pytest.raises(InputError, match="weights are missing"):
        features.key()
    save_file({"other": np.zeros(3)}, tmp_path / "model.safetensors")
    with pytest.raises(InputError, match="does not hold Whisper-tiny"):
        features(bursts(8000))


@pytest.fixture
def published():
    features = feature_set("whisper", rate=16_000, seconds=1)
    try:
        features.key()
    except InputError as error:
        pytest.skip(str(error))
    return features


def test_the_published_weights_give_every_clip_the_same_shape(published):
    found = [published(bursts(16_000, seconds)) for seconds in (0.002, 0.2, 3)]
    assert np.shape(found) == (3, 3840)
    assert np.isfinite(found).all()


# The values below are those of transformers 5.27.1 on torch 2.13.0, for openai/whisper-tiny at the
# pinned revision, given CHIRP. They are of units 0, 96, 192 and 288.
TIME = np.arange(16_000) / 16_000
CHIRP = 0.3 * np.sin(2 * np.pi * (100 * TIME + 3000 * TIME**2)) * np.sin(3 * np.pi * TIME) ** 2
CHIRP += 0.05 * np.sin(2 * np.pi * 440 * TIME)


def test_the_input_is_the_references():
    found = log_mel(CHIRP)[[0, 20, 50, 99], [10, 25, 60, 11]]
    np.testing.assert_allclose(found, [0.836, -0.231, -0.647, 0.936], atol=1e-3)


def test_each_layer_is_the_references_without_padding(published):
    """There, the positions were cut to the clip's 50, and each layer's output was read."""
    means = [
        [-0.058, -0.021, -0.096, -0.062],
        [0.893, 0.668, 1.126, 0.612],
        [0.742, 0.579, 1.053, 0.286],
        [0.918, 0.022, 1.111, 0.053],
        [0.482, -0.896, 1.664, 0.507],
    ]
    deviations = [
        [0.048, 0.040, 0.041, 0.092],
        [0.268, 0.108, 0.264, 0.213],
        [0.275, 0.126, 0.212, 0.145],
        [0.595, 0.323, 0.350, 0.281],
        [0.674, 0.819, 0.466, 0.416],
    ]
    found = published(CHIRP).reshape(5, 2, 384)[:, :, ::96]
    np.testing.assert_allclose(found, np.stack([means, deviations], axis=1), atol=0.01)


def test_padding_and_the_last_layer_norm_give_the_references_own_output(published):
    expected = [
        [0.181, 0.026, 0.099, 0.096],
        [1.006, 0.520, -0.223, 0.767],
        [1.141, 0.927, -1.627, 0.318],
        [0.223, 0.139, -0.251, -0.358],
    ]
    tensors = _read(published._file().absolute())
    last = encode(log_mel(np.pad(CHIRP, (0, 29 * 16_000))), tensors)[-1]
    found = _normalise(last, tensors, "layer_norm")[[0, 25, 49, 1499], ::96]
    np.testing.assert_allclose(found, expected, atol=0.02)


@pytest.fixture
def local(tmp_path, monkeypatch):
    """Weights at a relative path that has the shape of a name on the hub."""
    file = tmp_path / "project/models/tiny/model.safetensors"
    file.parent.mkdir(parents=True)
    file.write_bytes(b"first")
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.setattr("huggingface_hub.hf_hub_download", lambda *_, **__: pytest.fail("hub"))
    return file


def test_pinned_settings_find_the_same_weights_from_elsewhere_or_refuse(local, monkeypatch):
    features = feature_set("whisper", weights="models/tiny")
    pinned, sent = features.pinned(), pickle.dumps(features)
    digest = hashlib.sha256(b"first").hexdigest()
    assert pinned == {"weights": str(local.parent), "digest": digest}
    monkeypatch.chdir(local.parents[3])
    assert feature_set("whisper", **pinned).key().endswith(digest)
    assert pickle.loads(sent).key().endswith(digest)
    local.write_bytes(b"another")
    with pytest.raises(InputError, match=f"SHA-256 {digest}") as caught:
        feature_set("whisper", **pinned)(bursts(8000))
    assert not isinstance(caught.value, RecordingError)


def test_the_cache_key_is_that_of_release_0_1(local):
    digest = hashlib.sha256(b"first").hexdigest()
    expected = f'Whisper v1 {{"rate": 8000, "seconds": 8.0, "weights": "models/tiny"}} {digest}'
    for settings in ({}, {"digest": digest}):
        assert feature_set("whisper", weights="models/tiny", **settings).key() == expected
