"""What the frozen encoder of Whisper (Radford et al. 2022) makes of a clip, layer by layer.

Unlike the reference, a clip is not padded to 30 s, the last LayerNorm is left out, and GELU takes
its tanh form. Stored models depend on all three.
"""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import ClassVar

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from optiresp._support import pretrained
from optiresp.errors import InputError
from optiresp.features import framing
from optiresp.features._pretrained.base import Pretrained
from optiresp.features.base import setting

_RATE, _FRAME, _HOP, _MEL_BANDS = 16_000, 400, 160, 80
_WIDTH, _HEADS, _LAYERS = 384, 6, 4
_REMEDY = (
    "Set the feature set's `weights` to openai/whisper-tiny on a machine that can reach Hugging "
    f"Face, or to a folder that holds its {pretrained.FILE}; or leave `whisper` out."
)

Tensors = dict[str, np.ndarray]


@dataclass(frozen=True, kw_only=True)
class Whisper(Pretrained):
    """The mean and deviation over time of each layer of Whisper-tiny's pretrained encoder."""

    # The clip passes through this rate, so that a recording's own bandwidth does not show.
    rate: int = setting(8000, low=2000, high=_RATE)
    seconds: float = setting(8.0, low=0.1, high=30)
    weights: str = "openai/whisper-tiny"
    _network: ClassVar = "Whisper"
    _remedy: ClassVar = _REMEDY

    def columns(self) -> list[str]:
        return [
            f"whisper_{layer}_{statistic}_{unit + 1}"
            for layer in range(_LAYERS + 1)
            for statistic in ("mean", "sd")
            for unit in range(_WIDTH)
        ]

    def extract(self, signal: np.ndarray) -> np.ndarray:
        sound = soxr.resample(_loudest(signal, round(self.seconds * self.rate)), self.rate, _RATE)
        layers = encode(log_mel(sound), _read(self._file().absolute()))
        return np.concatenate([[layer.mean(axis=0), layer.std(axis=0)] for layer in layers]).ravel()


def _loudest(signal: np.ndarray, samples: int) -> np.ndarray:
    if len(signal) <= samples:
        return signal
    energy = np.cumsum(signal**2)
    start = int((energy[samples:] - energy[:-samples]).argmax())
    return signal[start : start + samples]


def log_mel(sound: np.ndarray) -> np.ndarray:
    """Whisper's input, (frames, 80), without its padding to 30 s."""
    padded = np.pad(framing.at_least(sound, _FRAME), _FRAME // 2, mode="reflect")
    powers = framing.power(framing.stft(padded, _FRAME, _HOP))
    levels = framing.log_power(powers @ framing.mel_filters(_RATE, _FRAME, _MEL_BANDS, _RATE / 2))
    return (levels[:-1] / 40 + 1).astype(np.float32)


def encode(frames: np.ndarray, tensors: Tensors) -> list[np.ndarray]:
    """The output of the convolutions, then of each transformer layer, each (steps, width)."""
    hidden = _gelu(_convolve(frames, tensors, "conv1", stride=1))
    outputs = [_gelu(_convolve(hidden, tensors, "conv2", stride=2))]
    hidden = outputs[0] + tensors["embed_positions.weight"][: len(outputs[0])]
    for layer in range(_LAYERS):
        name = f"layers.{layer}"
        normal = _normalise(hidden, tensors, f"{name}.self_attn_layer_norm")
        hidden = hidden + _attend(normal, tensors, f"{name}.self_attn")
        normal = _normalise(hidden, tensors, f"{name}.final_layer_norm")
        wide = _gelu(_dense(normal, tensors, f"{name}.fc1"))
        hidden = hidden + _dense(wide, tensors, f"{name}.fc2")
        outputs.append(hidden)
    return outputs


def _dense(rows: np.ndarray, tensors: Tensors, name: str) -> np.ndarray:
    weight = tensors[f"{name}.weight"]
    return rows @ weight.reshape(len(weight), -1).T + tensors.get(f"{name}.bias", 0)


def _convolve(rows: np.ndarray, tensors: Tensors, name: str, *, stride: int) -> np.ndarray:
    windows = sliding_window_view(np.pad(rows, ((1, 1), (0, 0))), 3, axis=0)[::stride]
    return _dense(windows.reshape(len(windows), -1), tensors, name)


def _normalise(rows: np.ndarray, tensors: Tensors, name: str) -> np.ndarray:
    centred = rows - rows.mean(axis=1, keepdims=True)
    scale = np.sqrt((centred * centred).mean(axis=1, keepdims=True) + 1e-5)
    return centred / scale * tensors[f"{name}.weight"] + tensors[f"{name}.bias"]


def _attend(rows: np.ndarray, tensors: Tensors, name: str) -> np.ndarray:
    queries, keys, values = (
        _dense(rows, tensors, f"{name}.{part}_proj").reshape(len(rows), _HEADS, -1).swapaxes(0, 1)
        for part in "qkv"
    )
    scores = queries @ keys.swapaxes(1, 2) * queries.shape[-1] ** -0.5
    shares = np.exp(scores - scores.max(axis=2, keepdims=True))
    attended = shares @ values / shares.sum(axis=2, keepdims=True)
    return _dense(attended.swapaxes(0, 1).reshape(rows.shape), tensors, f"{name}.out_proj")


def _gelu(values: np.ndarray) -> np.ndarray:
    # Within 0.0005 of the form with erf, which would take as long as the rest of the network.
    return 0.5 * values * (1 + np.tanh(0.7978846 * values * (1 + 0.044715 * values * values)))


@lru_cache(maxsize=1)
def _read(path: Path) -> Tensors:
    from safetensors import SafetensorError, safe_open

    try:
        with safe_open(path, "numpy") as file:
            tensors = {
                name.removeprefix("model.encoder."): file.get_tensor(name).astype(np.float32)
                for name in file.keys()  # noqa: SIM118 - not a dict
                if name.startswith("model.encoder.")
            }
    except (SafetensorError, OSError, TypeError) as error:
        raise InputError(f"'{path}' is unreadable ({error}). {_REMEDY}") from error
    last = tensors.get(f"layers.{_LAYERS - 1}.fc2.bias")
    if last is None or last.shape != (_WIDTH,):
        raise InputError(f"'{path}' does not hold Whisper-tiny's weights. {_REMEDY}")
    return tensors
