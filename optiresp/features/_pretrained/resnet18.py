"""What the frozen early stages of ResNet-18 (He et al. 2016) see in a clip's spectrogram.

The network is in NumPy, so that a model on these features needs no TensorFlow to predict.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from optiresp._support import pretrained
from optiresp.errors import InputError
from optiresp.features import framing
from optiresp.features._pretrained.base import Pretrained
from optiresp.features.base import setting

_WIDTHS = (64, 128, 256)  # the fourth stage sees objects, and is left out
_STATISTICS = ("mean", "peak", "ridge")
_BANDS = 64
_HOP_SECONDS = 0.01
_DECIBELS_A_UNIT = 12  # gives about the contrast of a photograph
_REMEDY = (
    "Set the feature set's `weights` to timm/resnet18.a1_in1k on a machine that can reach Hugging "
    f"Face, or to a folder that holds its {pretrained.FILE}; or leave `resnet18` out."
)

Layers = dict[str, tuple[np.ndarray, np.ndarray]]  # a kernel (rows, columns, in, out), and a bias


@dataclass(frozen=True, kw_only=True)
class Resnet18(Pretrained):
    """Statistics of three stages of an ImageNet network, on a mel spectrogram up to `highest`."""

    highest: float = setting(1600.0, low=500, high=96_000)
    weights: str = "timm/resnet18.a1_in1k"
    _network: ClassVar = "ResNet-18"
    _remedy: ClassVar = _REMEDY

    def columns(self) -> list[str]:
        return [
            f"resnet18_{stage + 1}_{statistic}_{unit + 1}"
            for stage, width in enumerate(_WIDTHS)
            for statistic in _STATISTICS
            for unit in range(width)
        ]

    def extract(self, signal: np.ndarray) -> np.ndarray:
        return _pooled(self._maps(signal), 0, 1)

    def extract_spans(self, signal: np.ndarray, spans: np.ndarray) -> list[np.ndarray]:
        """For `windows`: the values between each pair of samples."""
        stages = self._maps(signal)
        return [_pooled(stages, start, end) for start, end in spans / len(signal)]

    def _maps(self, signal: np.ndarray) -> list[np.ndarray]:
        top = min(self.highest, framing.USABLE_BAND * self.rate / 2)
        return encode(picture(signal, self.rate, top), _read(self._file().absolute()))


def picture(signal: np.ndarray, rate: int, top: float) -> np.ndarray:
    """Mel levels about their mean, (frames, bands), so that the clip's loudness does not show."""
    length = framing.frame_length(rate)
    sound = framing.at_least(framing.peak_normalised(signal), length).astype(np.float32)
    padded = np.pad(sound, length // 2, mode="reflect")
    frames = framing.frames(padded, length, round(_HOP_SECONDS * rate))
    # Twice the frame's length, so that even the narrowest band holds a bin.
    powers = framing.power(fft.rfft(frames * framing.hann(length).astype(np.float32), 2 * length))
    levels = framing.decibels(powers @ framing.mel_filters(rate, 2 * length, _BANDS, top))
    levels = np.maximum(levels, levels.max() - 80)
    return ((levels - levels.mean()) / _DECIBELS_A_UNIT).astype(np.float32)


def encode(image: np.ndarray, layers: Layers) -> list[np.ndarray]:
    """Each stage's maps, (time, frequency, units), for a grey image."""
    maps = np.maximum(_convolve(image[..., None], *layers["conv1"], stride=2), 0)
    maps = np.pad(maps, ((1, 1), (1, 1), (0, 0)))
    maps = np.maximum(np.maximum(maps[:-2:2], maps[1:-1:2]), maps[2::2])
    maps = np.maximum(np.maximum(maps[:, :-2:2], maps[:, 1:-1:2]), maps[:, 2::2])
    stages = []
    for stage in range(1, len(_WIDTHS) + 1):
        for block in (f"layer{stage}.0.", f"layer{stage}.1."):
            shortcut = layers.get(block + "downsample.0")
            branch = _convolve(maps, *layers[block + "conv1"], stride=2 if shortcut else 1)
            branch = _convolve(np.maximum(branch, 0), *layers[block + "conv2"], stride=1)
            maps = _convolve(maps, *shortcut, stride=2) if shortcut else maps
            maps = np.maximum(maps + branch, 0)
        stages.append(maps)
    return stages


def _convolve(maps: np.ndarray, kernel: np.ndarray, bias: np.ndarray, *, stride: int) -> np.ndarray:
    size, edge = len(kernel), len(kernel) // 2
    padded = np.pad(maps, ((edge, edge), (edge, edge), (0, 0)))
    patches = sliding_window_view(padded, (size, size), axis=(0, 1))[::stride, ::stride]
    rows = patches.transpose(0, 1, 3, 4, 2).reshape(-1, kernel[..., 0].size)
    return (rows @ kernel.reshape(-1, len(bias)) + bias).reshape(*patches.shape[:2], -1)


def _pooled(stages: Sequence[np.ndarray], start: float, end: float) -> np.ndarray:
    """Between two shares of the time: the mean, the peak in time, and the peak in frequency."""
    values = []
    for maps in stages:
        first = min(round(start * len(maps)), len(maps) - 1)
        part = maps[first : max(round(end * len(maps)), first + 1)]
        values += [part.mean(axis=(0, 1)), part.max(axis=0).mean(0), part.max(axis=1).mean(0)]
    return np.sqrt(np.concatenate(values))  # activations have a long tail


@lru_cache(maxsize=1)
def _read(path: Path) -> Layers:
    """Frozen batch normalisation is a scale and a shift, so it folds into its convolution."""
    from safetensors import SafetensorError
    from safetensors.numpy import load_file

    blocks = [f"layer{stage}.{block}." for stage in (1, 2, 3) for block in (0, 1)]
    pairs = [("conv1", "bn1")]
    pairs += [(f"{at}conv{number}", f"{at}bn{number}") for at in blocks for number in (1, 2)]
    pairs += [(f"{at}downsample.0", f"{at}downsample.1") for at in blocks[2::2]]
    try:
        tensors: dict[str, Any] = load_file(path)
    except (SafetensorError, OSError, TypeError) as error:
        raise InputError(f"'{path}' is unreadable ({error}). {_REMEDY}") from error
    if "layer1.2.conv1.weight" in tensors or any(f"{at}.weight" not in tensors for at, _ in pairs):
        raise InputError(f"'{path}' does not hold ResNet-18's weights. {_REMEDY}")
    layers = {}
    for name, norm in pairs:
        scale = tensors[f"{norm}.weight"] / np.sqrt(tensors[f"{norm}.running_var"] + 1e-5)
        kernel = tensors[f"{name}.weight"].transpose(2, 3, 1, 0) * scale
        if name == "conv1":  # grey is the same on all three colours
            kernel = kernel.sum(axis=2, keepdims=True)
        bias = tensors[f"{norm}.bias"] - tensors[f"{norm}.running_mean"] * scale
        layers[name] = np.ascontiguousarray(kernel, np.float32), bias.astype(np.float32)
    return layers
