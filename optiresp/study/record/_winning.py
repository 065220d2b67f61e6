"""Which of a study's methods is exported."""

import numpy as np

from optiresp.evaluation.metrics import METRICS
from optiresp.study.method import Method
from optiresp.study.record.results import Results
from optiresp.study.record.scores import own_summary


def winning_method(results: Results) -> Method | None:
    """The best mean on the outer folds, of the leak-free methods with the first one's splits."""
    if isinstance(named := results.settings.get("export"), str):
        return next((m for m in results.methods if m.name == named and not m.leaks), None)
    # These are there only to show what the ensemble adds, and what the audio does.
    fit = [m for m in results.methods if not (m.leaks or m.search_of or m.covariates_only)]
    if len(fit) < 2:
        return next(iter(fit), None)
    metric = fit[0].metrics[0]
    scores = own_summary(results).set_index("method")[metric]
    scores = (scores if METRICS[metric].higher_is_better else -scores).fillna(-np.inf)
    rivals = [method for method in fit if method.splits == fit[0].splits]
    return max(rivals, key=lambda method: scores[method.name])
