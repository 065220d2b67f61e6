"""What the sets that read a pretrained network share: finding, checking and pinning its weights."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, ClassVar

from optiresp._support import pretrained
from optiresp.errors import InputError
from optiresp.features.base import FeatureSet


@dataclass(frozen=True, kw_only=True)
class Pretrained(FeatureSet):
    weights: str = ""  # a name on Hugging Face, or a folder
    # The SHA-256 that the weights must have. An exported model sets it; empty takes any.
    digest: str = ""
    _network: ClassVar[str]
    _remedy: ClassVar[str]

    def key(self) -> str:
        # `digest` only checks the weights, and changes no value.
        settings = {name: value for name, value in asdict(self).items() if name != "digest"}
        text = json.dumps(settings, sort_keys=True, default=repr)
        return f"{self._identity()} v{self.version} {text} {pretrained.digest(self._file())}"

    def pinned(self) -> dict[str, str]:
        """Settings to store, with which these very weights are used from any folder, or none."""
        weights = pretrained.anchored(str(self.weights))
        return {"weights": weights, "digest": pretrained.digest(self._file())}

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A worker in another folder must not take a relative path for a name on the hub."""
        reduced = super().__reduce_ex__(protocol)
        weights = str(self.weights)
        if "_recipe" not in self.__dict__ or pretrained.is_hub_name(weights):
            return reduced
        remake, (name, settings) = reduced
        return remake, (name, settings | {"weights": pretrained.anchored(weights)})

    def _file(self) -> Path:
        file = pretrained.locate(str(self.weights), network=self._network, remedy=self._remedy)
        if self.digest and pretrained.digest(file) != str(self.digest).lower():
            raise InputError(
                f"'{self.weights}' does not hold the {self._network} weights that are asked for "
                f"(SHA-256 {self.digest}). Restore them, or train the model again."
            )
        return file
