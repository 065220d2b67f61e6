"""What a trained model is asked about, read as its study read the training data.

No label is needed, and no item is left out for being a copy.
"""

from dataclasses import dataclass, field

import numpy as np

from optiresp.data.items import Item


@dataclass
class Asked:
    """Items in the order given, with their subjects and fields. `table` has ready features."""

    items: list[Item] = field(default_factory=list)
    table: np.ndarray | None = None
    refused: dict[str, str] = field(default_factory=dict)  # the reason, by name
    notices: list[str] = field(default_factory=list)
