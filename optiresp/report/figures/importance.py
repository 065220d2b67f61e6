"""The numbers behind the figure of importance, which its table shares."""

from optiresp.report.tables._importance import Importance, importance

__all__ = ["Importance", "importance"]
