"""Data sets as researchers have them: found, decoded, and audited before any use."""

from optiresp.data.audio import AudioError
from optiresp.data.dataset import Dataset
from optiresp.data.description import describe, left_out_lines
from optiresp.data.items import Clip, Item, LeftOut
from optiresp.data.layouts import LAYOUTS
from optiresp.data.layouts.base import Layout, Listing
from optiresp.data.loading import check_options, is_named, load
from optiresp.data.named.base import NAMED_SETS
from optiresp.data.options import Option, OptionError
from optiresp.data.prediction_inputs import unlabelled, unlabelled_table

__all__ = [
    "LAYOUTS",
    "NAMED_SETS",
    "AudioError",
    "Clip",
    "Dataset",
    "Item",
    "Layout",
    "LeftOut",
    "Listing",
    "Option",
    "OptionError",
    "check_options",
    "describe",
    "is_named",
    "left_out_lines",
    "load",
    "unlabelled",
    "unlabelled_table",
]
