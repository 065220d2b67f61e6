"""Finds ResNet-50's ImageNet weights, and reads them as transformers or timm names them."""

import json
import re
from pathlib import Path

import numpy as np

from optiresp._support import pretrained
from optiresp.errors import InputError

_REMEDY = (
    "Set the model's `weights` to microsoft/resnet-50 or timm/resnet50.a1_in1k on a machine that "
    f"can reach Hugging Face, or to a folder that holds the {pretrained.FILE} of either."
)
# From transformers' names to timm's. Stages and convolutions are counted from 1 there.
_RENAMES = (
    (r"^resnet\.", ""),
    (r"^embedder\.embedder\.", "layer.0."),
    (r"encoder\.stages\.(\d)\.layers", lambda found: f"layer{int(found[1]) + 1}"),
    (r"shortcut\.convolution", "downsample.0"),
    (r"shortcut\.normalization", "downsample.1"),
    (r"layer\.(\d)\.convolution", lambda found: f"conv{int(found[1]) + 1}"),
    (r"layer\.(\d)\.normalization", lambda found: f"bn{int(found[1]) + 1}"),
    (r"^classifier\.1", "fc"),
)


def locate(weights: str) -> Path:
    return pretrained.locate(weights, network="ResNet-50", remedy=_REMEDY)


class Checkpoint:
    """The tensors of one file, under timm's names."""

    def __init__(self, path: Path) -> None:
        from safetensors import SafetensorError
        from safetensors.numpy import load_file

        self.path = path
        try:
            tensors = load_file(path)
            config = path.with_name("config.json")
            settings = {**json.loads(config.read_bytes())} if config.is_file() else {}
        except (SafetensorError, OSError, TypeError, ValueError) as error:
            raise self._refusal(
                f"it, or the config.json beside it, is unreadable: {error}"
            ) from error
        # These variants have tensors of the same shapes, so only the configuration tells.
        if settings.get("downsample_in_bottleneck") or settings.get("hidden_act", "relu") != "relu":
            raise self._refusal("its config.json describes another variant")
        self.tensors = {_timm_name(name): tensor for name, tensor in tensors.items()}
        if any(name.startswith("layer3.6.") for name in self.tensors):
            raise self._refusal("it holds a deeper network")

    def tensor(self, name: str, *shape: int) -> np.ndarray:
        if name not in self.tensors or self.tensors[name].shape != shape:
            raise self._refusal(f"it has no tensor '{name}' of shape {shape}")
        return self.tensors[name].astype(np.float64)

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"'{self.path}' is not ResNet-50's weights ({reason}). {_REMEDY}")


def _timm_name(name: str) -> str:
    for pattern, replacement in _RENAMES:
        name = re.sub(pattern, replacement, name)
    return name
