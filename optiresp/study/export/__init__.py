"""Writing model/: the winner refitted on all its data, with what it needs to run elsewhere."""

from optiresp.study.export.winner import export_winner, fit_and_dump, winning_method

__all__ = ["export_winner", "fit_and_dump", "winning_method"]
