"""ResNet-50 in Keras, frozen, and its outputs cached on disk by each image's content.

This is version 1.5, which strides in a block's 3 x 3 convolution. keras.applications has version
1, which the weights on Hugging Face do not fit.
"""

import os
from collections.abc import Callable
from functools import lru_cache
from hashlib import blake2b
from pathlib import Path
from typing import Any

import numpy as np

from optiresp._support.pretrained import digest
from optiresp._support.storage import cache_folder, replacing
from optiresp.models.images.checkpoint import Checkpoint
from optiresp.models.networks import runtime

WIDTH = 2048
# Raise this when the outputs change, so that cached ones are not used.
_VERSION = 1
_IMAGENET_MEAN = np.array([0.485, 0.456, 0.406])
_IMAGENET_DEVIATION = np.array([0.229, 0.224, 0.225])


def build_backbone(checkpoint: Checkpoint) -> Any:
    """A Keras model from (items, rows, columns, 3) to the 2,048 means of the last maps."""
    keras = runtime.keras()
    layers = keras.layers

    def convolve(maps: Any, name: str, norm: str, filters: int, size: int, stride: int = 1) -> Any:
        kernel = checkpoint.tensor(f"{name}.weight", filters, maps.shape[-1], size, size)
        gain, shift, mean, variance = (
            checkpoint.tensor(f"{norm}.{part}", filters)
            for part in ("weight", "bias", "running_mean", "running_var")
        )
        # Frozen batch normalisation is a scale and a shift, so it folds into the convolution.
        scale = gain / np.sqrt(variance + 1e-5)
        layer = layers.Conv2D(filters, size, stride, kernel_initializer="zeros", trainable=False)
        # Keras's "same" pads unevenly under a stride, unlike the network that was trained.
        maps = layer(layers.ZeroPadding2D(size // 2)(maps) if size > 1 else maps)
        layer.set_weights([kernel.transpose(2, 3, 1, 0) * scale, shift - mean * scale])
        return maps

    relu = keras.ops.relu
    images = keras.Input((None, None, 3))
    maps = relu(convolve(images, "conv1", "bn1", 64, 7, 2))
    maps = layers.MaxPooling2D(3, 2)(layers.ZeroPadding2D(1)(maps))
    for stage, blocks in enumerate((3, 4, 6, 3)):
        filters = 64 * 2**stage
        for block in range(blocks):
            at = f"layer{stage + 1}.{block}."
            stride = 2 if stage > 0 and block == 0 else 1
            branch = relu(convolve(maps, at + "conv1", at + "bn1", filters, 1))
            branch = relu(convolve(branch, at + "conv2", at + "bn2", filters, 3, stride))
            branch = convolve(branch, at + "conv3", at + "bn3", 4 * filters, 1)
            if block == 0:
                maps = convolve(
                    maps, at + "downsample.0", at + "downsample.1", 4 * filters, 1, stride
                )
            maps = relu(maps + branch)
    return keras.Model(images, layers.GlobalAveragePooling2D()(maps))


def as_photograph(image: np.ndarray) -> np.ndarray:
    """The image stretched from black to white, on three channels, in ImageNet's units."""
    grey = (image.astype(float) - image.min()) / (np.ptp(image.astype(float)) or 1.0)
    return ((grey[..., None] - _IMAGENET_MEAN) / _IMAGENET_DEVIATION).astype(np.float32)


def embed(images: np.ndarray, weights: Path) -> np.ndarray:
    """The backbone's outputs for (items, rows, columns) images, each computed at most once."""
    identity = digest(weights)
    folder = cache_folder(f"resnet50/{identity[:16]}-{_VERSION}")
    outputs = np.empty((len(images), WIDTH), np.float32)
    # Workers start at different places, so that they share the work and do not repeat it.
    start = np.random.default_rng(os.getpid()).integers(len(images))
    for index in np.roll(np.arange(len(images)), -start):
        image = images[index]
        content = repr((image.shape, image.dtype.str)).encode() + image.tobytes()
        file = folder / f"{blake2b(content, digest_size=16).hexdigest()}.npy"
        try:
            outputs[index] = np.load(file).reshape(WIDTH)
        except (OSError, ValueError, EOFError):
            # One at a time, so that an image's values never depend on the rest of a batch.
            outputs[index] = _backbone(weights, identity)(as_photograph(image)[None])[0]
            with replacing(file) as scratch:
                np.save(scratch, outputs[index])
    return outputs


@lru_cache(maxsize=1)
def _backbone(weights: Path, identity: str) -> Callable[[np.ndarray], Any]:
    keras, tf = runtime.keras(), runtime.tensorflow()
    with keras.device("cpu:0"):
        model = forward = build_backbone(Checkpoint(weights))
    if keras.backend.backend() == "tensorflow":
        signature = [tf.TensorSpec((1, None, None, 3))]
        forward = tf.function(model, input_signature=signature, autograph=False)

    def on_the_cpu(image: np.ndarray) -> np.ndarray:
        with keras.device("cpu:0"):
            return keras.ops.convert_to_numpy(forward(image))

    return on_the_cpu
