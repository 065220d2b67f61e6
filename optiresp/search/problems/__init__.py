"""Test problems with known optima, for comparing optimisers."""

from optiresp.search.problems.solving import Trace, solve
from optiresp.search.problems.suites import SUITES, list_problems

__all__ = ["SUITES", "Trace", "list_problems", "solve"]
