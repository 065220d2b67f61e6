"""What a method's model is given: its feature sets for its sounds, joined, then narrowed."""

import fnmatch
import json
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from optiresp.errors import InputError, suggest
from optiresp.features import FeatureSet, feature_set
from optiresp.study.method import settings_of


@dataclass(frozen=True)
class Inputs:
    """The layout of one table. With no feature sets, it is the data's own `ready` columns.

    In a `flat` table, frames and images are unrolled, so that any sets can lie side by side.
    """

    parts: Sequence[dict[str, Any]]
    sounds: Sequence[str]
    ready: Sequence[str] = ()
    flat: bool = False

    @cached_property
    def key(self) -> str:
        return json.dumps([self.parts, self.sounds, self.flat], sort_keys=True)

    @cached_property
    def sets(self) -> list[FeatureSet]:
        return [feature_set(part["name"], **settings_of(part)) for part in self.parts]

    @cached_property
    def rank(self) -> int:
        """1 for columns; 2 for frames or an image."""
        shapes = [features.shape for features in self.sets]
        if self.flat:
            return 1
        if len({shape[:-1] for shape in shapes}) > 1:
            listed = " and ".join(map(str, shapes))
            raise InputError(f"features of shapes {listed} cannot be joined. Give each a method.")
        return len(shapes[0]) if shapes else 1

    @cached_property
    def columns(self) -> list[str]:
        """The name of each column, as `sound:name` if there are several sounds."""
        if not self.parts or self.rank > 1:
            return list(self.ready)
        by_set = [list(features.get_feature_names_out()) for features in self.sets]
        uses = Counter(name for names in by_set for name in names)
        names = [
            name if uses[name] == 1 else f"{name}@{number + 1}"
            for number, own in enumerate(by_set)
            for name in own
        ]
        if len(self.sounds) < 2:
            return names
        return [f"{sound}:{name}" for sound in self.sounds for name in names]

    @cached_property
    def bands(self) -> list[str]:
        """For frames or an image, a name for each band or coefficient: the last axis."""
        width = sum(features.shape[-1] for features in self.sets) if self.rank > 1 else 0
        return [f"band_{number}" for number in range(width)]

    def shapes(self) -> list[list[Any]]:
        """Each set's name and shape, in the order in which they lie in a flat row."""
        names = [part["name"].rpartition(":")[2] for part in self.parts]
        return [
            [name if names.count(name) == 1 else f"{name}-{number + 1}", list(features.shape)]
            for _ in self.sounds or [""]
            for number, (name, features) in enumerate(zip(names, self.sets, strict=True))
        ]

    def kept(self, patterns: Sequence[str]) -> np.ndarray | None:
        """The positions of the columns that match, with or without their sound; None for all."""
        if not patterns:
            return None
        if self.rank > 1:
            raise InputError("frames and images have no columns to pick. Remove `columns`.")
        keep = np.zeros(len(self.columns), dtype=bool)
        for pattern in patterns:
            # Brackets, as in openSMILE's mfcc_sma[1]_*, are a choice only if no name has them.
            for form in (pattern.replace("[", "[[]"), pattern):
                rule = re.compile(f"(.*:)?(?:{fnmatch.translate(form)})")
                matches = np.array([rule.match(name) is not None for name in self.columns])
                if matches.any():
                    break
            if not matches.any():
                raise InputError(f"no column matches '{pattern}'. {suggest(pattern, self.columns)}")
            keep |= matches
        return np.flatnonzero(keep)

    def join(self, blocks: Sequence[Sequence[np.ndarray]]) -> np.ndarray:
        """One array from a block for each sound and set. Sounds follow each other in time."""
        if self.flat:
            unrolled = [
                block.reshape(-1, prod(block.shape[1:])) for sets in blocks for block in sets
            ]
            return np.concatenate(unrolled, axis=1)
        return np.concatenate([np.concatenate(sets, axis=-1) for sets in blocks], axis=1)
