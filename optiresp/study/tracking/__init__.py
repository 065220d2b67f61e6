"""MLflow's view of a study. Its runs derive from the record, and can always be rebuilt."""

from optiresp.study.tracking.tracker import Tracker
from optiresp.study.tracking.ui import serve_ui

__all__ = ["Tracker", "serve_ui"]
