"""Keras's errors, short enough for a sentence."""

import re

from optiresp._support.blame import where_in_own_code


def described(error: Exception) -> str:
    """Its first words, and where in the user's code it arose."""
    place = where_in_own_code(error)
    return f"{place}: " * bool(place) + first_words(error)


def first_words(error: Exception) -> str:
    """Keras wraps an error in colours and in a list of the layer's arguments."""
    text = re.sub(r"\x1b\[\d+m", "", str(error)).partition("Arguments received")[0]
    return f"{type(error).__name__}: {' '.join(text.split())[:300]}".rstrip(". ")
