"""Other feature sets, on each of several short windows that cover a clip."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from optiresp.errors import InputError
from optiresp.features.base import FeatureSet, setting


@dataclass(frozen=True, kw_only=True)
class Windows(FeatureSet):
    """A row for each of `count` evenly spaced windows: its start and end, then the set `of`."""

    of: Any = "texture"  # a name, or a mapping of `name` and settings
    seconds: float = setting(1.0, low=0.1, high=600)
    count: int = setting(20, low=1, high=1000)

    time_columns: ClassVar = 2

    @cached_property
    def inner(self) -> FeatureSet:
        from optiresp.features.catalogue import feature_set

        settings: dict[str, Any] = {"rate": self.rate} | self._part
        return feature_set(settings.pop("name"), **settings)

    @property
    def _part(self) -> dict[str, Any]:
        part = {"name": self.of} if isinstance(self.of, str) else self.of
        if not isinstance(part, dict) or not isinstance(part.get("name"), str):
            raise InputError(f"'of' must name one feature set, such as texture; got {self.of!r}.")
        return part

    def check_settings(self) -> None:
        if len(self.inner.shape) > 1:
            raise InputError(f"'of' must give a vector, and '{self._part['name']}' gives frames.")
        if self.inner.rate != self.rate:
            raise InputError("give 'rate' to `windows` itself, and not to the set in 'of'.")

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.count, 2 + self.inner.shape[0])

    def key(self) -> str:
        return f"Windows v{self.version} {self.seconds} {self.count} of {self.inner.key()}"

    def pinned(self) -> dict[str, Any]:
        return {"of": self._part | getattr(self.inner, "pinned", dict)()}

    def extract(self, signal: np.ndarray) -> np.ndarray:
        # Windows grow where they would otherwise leave some of a long clip unheard.
        length = max(round(self.seconds * self.rate), -(-len(signal) // self.count))
        length = min(length, len(signal))
        starts = np.linspace(0, len(signal) - length, self.count).round().astype(int)
        spans = np.column_stack([starts, starts + length])
        if hasattr(self.inner, "extract_spans"):  # one pass over the clip serves every window
            return np.column_stack([spans / self.rate, self.inner.extract_spans(signal, spans)])
        # A window of digital silence has no features, so the nearest with sound stands in.
        heard = spans[[np.ptp(signal[start:end]) >= 1e-12 for start, end in spans]]
        if not len(heard):
            raise InputError("the clip is silent")
        spans = heard[np.abs(starts[:, None] - heard[:, 0]).argmin(axis=1)]
        rows = [self.inner(signal[start:end]) for start, end in spans]
        return np.column_stack([spans / self.rate, rows])
