import json

import numpy as np
import pytest
import skops.io
from numpy.lib.stride_tricks import sliding_window_view
from safetensors.numpy import load_file, save_file
from sklearn.base import clone
from sklearn.datasets import load_sample_image
from sklearn.pipeline import make_pipeline

from optiresp._support.pretrained import digest
from optiresp.errors import InputError
from optiresp.models import get_model
from optiresp.models.images import resnet
from optiresp.models.images.checkpoint import Checkpoint, locate
from optiresp.study.exported import _is_trusted

MEAN, DEVIATION = np.array([0.485, 0.456, 0.406]), np.array([0.229, 0.224, 0.225])


def published(name):
    try:
        return locate(name)
    except InputError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="module")
def weights():
    return published("microsoft/resnet-50")


@pytest.fixture(scope="module")
def backbone(weights):
    return resnet._backbone(weights, digest(weights))


@pytest.fixture
def passes(monkeypatch, tmp_path):
    """Puts a cheap function in the backbone's place, and lists the images that reach it."""
    seen = []

    def count(batch):
        seen.append(batch)
        return np.resize(batch[0, ..., 0], (1, resnet.WIDTH))

    monkeypatch.setattr(resnet, "_backbone", lambda *_: count)
    monkeypatch.setenv("OPTIRESP_CACHE", str(tmp_path / "cache"))
    (tmp_path / "model.safetensors").write_bytes(b"one")
    return seen


def stripes(count, seed):
    """Noisy images with stripes that run down or across, and which."""
    labels = np.array(["down", "across"])[np.arange(count) % 2]
    pattern = np.tile(np.arange(32) // 4 % 2, (32, 1))
    clean = np.array([pattern if label == "down" else pattern.T for label in labels])
    return clean + np.random.default_rng(seed).normal(0, 0.1, clean.shape), labels


def plain_resnet(file, image):
    """He et al.'s network in NumPy, under the file's own names and with nothing folded."""
    tensors = load_file(file)

    def windows(maps, size, stride):
        padded = np.pad(maps, [(size // 2, size // 2)] * 2 + [(0, 0)])
        return sliding_window_view(padded, (size, size), axis=(0, 1))[::stride, ::stride]

    def layer(maps, name, stride=1):
        kernel = tensors[f"resnet.{name}.convolution.weight"]
        maps = np.tensordot(windows(maps, kernel.shape[2], stride), kernel, [(2, 3, 4), (1, 2, 3)])
        gain, shift, mean, variance = (
            tensors[f"resnet.{name}.normalization.{part}"]
            for part in ("weight", "bias", "running_mean", "running_var")
        )
        return (maps - mean) / np.sqrt(variance + 1e-5) * gain + shift

    maps = windows(layer(image, "embedder.embedder", 2).clip(0), 3, 2).max(axis=(3, 4))
    for stage, depth in enumerate([3, 4, 6, 3]):
        for block in range(depth):
            name, stride = f"encoder.stages.{stage}.layers.{block}", 2 if stage and not block else 1
            inner = layer(maps, f"{name}.layer.0").clip(0)
            inner = layer(layer(inner, f"{name}.layer.1", stride).clip(0), f"{name}.layer.2")
            maps = (inner + (maps if block else layer(maps, f"{name}.shortcut", stride))).clip(0)
    return maps.mean(axis=(0, 1))


def test_the_keras_backbone_equals_a_plain_numpy_forward_pass(weights):
    image = np.random.default_rng(0).random((100, 256), np.float32)
    image[0, :2] = 0, 1
    expected = plain_resnet(weights, (image[..., None] - MEAN) / DEVIATION)
    assert expected.max() > 0.5
    np.testing.assert_allclose(resnet.embed(7 * image[None] - 2, weights)[0], expected, atol=1e-3)


@pytest.mark.parametrize(("photograph", "label"), [("china.jpg", 698), ("flower.jpg", 985)])
def test_with_its_imagenet_head_it_knows_a_palace_and_a_daisy(weights, backbone, photograph, label):
    image = (load_sample_image(photograph)[::2, ::2] / 255 - MEAN) / DEVIATION
    tensors = load_file(weights)
    outputs = np.asarray(backbone(image[None].astype(np.float32)))[0]
    assert (
        tensors["classifier.1.weight"] @ outputs + tensors["classifier.1.bias"]
    ).argmax() == label


def test_timm_publishes_the_same_network_under_other_names(weights):
    ours, theirs = Checkpoint(weights), Checkpoint(published("timm/resnet50.a1_in1k"))
    learnt = [name for name in theirs.tensors if name.endswith(("weight", "bias"))]
    assert sum(theirs.tensors[name].size for name in learnt) == 25_557_032
    for name in theirs.tensors:
        if not name.endswith("num_batches_tracked"):
            np.testing.assert_array_equal(ours.tensors[name], theirs.tensors[name])


def test_it_learns_from_weights_in_a_folder(weights):
    model = get_model("resnet50").build(
        weights=str(weights.parent), units=64, epochs=20, learning_rate=0.01, random_state=0
    )
    assert make_pipeline(model).fit(*stripes(8, seed=0)).score(*stripes(6, seed=1)) == 1


def test_the_head_has_the_papers_layers(passes, tmp_path):
    model = get_model("resnet50").build(weights=str(tmp_path), epochs=1).fit(*stripes(2, seed=0))
    shapes = [kernel.shape for kernel in model.head_[::2]]
    assert shapes == [(2048, 1024), (1024, 256), (256, 64), (64, 2)]


def test_each_image_passes_through_the_backbone_once(passes, tmp_path):
    images, labels = stripes(9, seed=0)
    model = get_model("resnet50").build(weights=str(tmp_path), units=8, epochs=1, oversample=True)
    clone(model).fit(images[:7], labels[:7]).predict(images[7:])
    clone(model).fit(images[2:], labels[2:]).predict(images[:2])
    assert len(passes) == 9
    next((tmp_path / "cache").rglob("*.npy")).write_bytes(b"cut off")
    clone(model).fit(images, labels)
    assert len(passes) == 10


def test_a_seed_decides_the_fit_and_an_export_keeps_it(passes, tmp_path):
    images, labels = stripes(9, seed=0)[0], np.arange(9) % 3
    model = get_model("resnet50").build(weights=str(tmp_path), units=8, epochs=2, random_state=1)
    dumped = skops.io.dumps(clone(model).fit(images, labels))
    unknown = skops.io.get_untrusted_types(data=dumped)
    assert all(map(_is_trusted, unknown))
    loaded = skops.io.loads(dumped, trusted=unknown).predict_proba(images)
    np.testing.assert_array_equal(loaded, model.fit(images, labels).predict_proba(images))


def test_weights_that_changed_after_training_are_refused(passes, tmp_path):
    images, labels = stripes(4, seed=0)
    model = get_model("resnet50").build(weights=str(tmp_path), units=8, epochs=1)
    model.fit(images, labels)
    (tmp_path / "model.safetensors").write_bytes(b"another")
    with pytest.raises(InputError, match="no longer holds the weights"):
        model.predict(images)


def test_a_folder_without_weights_is_refused_before_training(tmp_path):
    with pytest.raises(InputError, match="weights are missing: there is no file"):
        get_model("resnet50").build(weights=str(tmp_path))


def test_a_failed_download_is_an_error_with_a_remedy(monkeypatch):
    def offline(*_, **__):
        raise ConnectionError

    monkeypatch.setattr("huggingface_hub.try_to_load_from_cache", lambda *_, **__: None)
    monkeypatch.setattr("huggingface_hub.hf_hub_download", offline)
    with pytest.raises(InputError, match=r"could not be downloaded.*or to a folder"):
        get_model("resnet50").build().fit(*stripes(2, seed=0))


@pytest.mark.parametrize(
    ("tensor", "config", "reason"),
    [
        (None, {}, "unreadable"),
        ("conv1.weight", [], "unreadable"),
        ("conv1.weight", {}, "no tensor 'conv1.weight' of shape"),
        ("layer3.6.conv1.weight", {}, "deeper network"),
        ("conv1.weight", {"downsample_in_bottleneck": True}, "another variant"),
    ],
)
def test_other_files_are_refused(tmp_path, tensor, config, reason):
    file = tmp_path / "model.safetensors"
    file.write_text("version https://git-lfs.github.com/spec/v1")
    if tensor:
        save_file({tensor: np.zeros(3, np.float32)}, file)
    (tmp_path / "config.json").write_text(json.dumps(config))
    with pytest.raises(InputError, match=f"is not ResNet-50's weights.*{reason}"):
        Checkpoint(file).tensor("conv1.weight", 64, 3, 7, 7)
