"""The exceptions that reach a user, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class OptirespError(Exception):
    """The root of every error that optiresp raises on purpose; exit status 1.

    Args:
        *args: the message.

    Examples:
        >>> from optiresp import Search
        >>> try:
        ...     Search({"kind": ["a", "b"]}, "grid", evaluations=2).result().best_value
        ... except OptirespError as error:
        ...     print(error)
        no trial is complete (none was told), so there is no best. ...
    """


class InputError(OptirespError, ValueError):
    """Something the user gave is wrong; exit status 2. It is also a ValueError.

    Args:
        *args: the message, which names the cause and the remedy.

    Examples:
        >>> from optiresp import Search
        >>> try:
        ...     Search({"kind": ["a", "b"]}, "cmob", evaluations=20)
        ... except InputError as error:
        ...     print(error)
        no optimiser is called 'cmob'. Did you mean 'cmbo'?
    """


class RecordingError(InputError):
    """A recording's own content makes it unusable, on any machine, so a study may leave it out.

    A fault of the set-up (a missing library, weights or file) is never one of these.
    """


class OptirespWarning(UserWarning):
    """A notice meant for the user. A study shows each distinct one once.

    Args:
        *args: the message.

    Examples:
        >>> import warnings
        >>> from optiresp import OptirespWarning, Search
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     _ = Search({"kind": ["a", "b", "c"]}, "grid", evaluations=2)
        >>> caught[0].category is OptirespWarning
        True
    """


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them all when none is near."""
    known = sorted(choices)
    by_lower_case = {choice.lower(): choice for choice in known}
    typed = str(word).lower()
    # 'rate' is no slip for 'frame': a word that starts otherwise has to be nearer.
    alike = [choice for choice in by_lower_case if choice[:1] == typed[:1] or typed in choice]
    nearest = get_close_matches(typed, by_lower_case, n=1, cutoff=0.7)
    nearest = nearest or get_close_matches(typed, alike, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    shown = ", ".join(known[:40]) + (", ..." if len(known) > 40 else "")
    return f"The choices are: {shown}." if known else "There is nothing to choose from."
