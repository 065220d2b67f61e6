"""What the fork server imports once, so that a launch costs a fraction of a second."""

import gc
from importlib import import_module

from optiresp.search import OPTIMISERS

for module in (
    *("pytest", "tests.study.run.projects", "optiresp.cli", "optiresp.workflow", "optiresp.report"),
    *("optiresp.study.run.classifier_job", "optiresp.study.export", "optiresp.search.pruning"),
    *("optiresp.study.tracking.mirror", "mlflow.store.tracking.sqlalchemy_store"),
    *("cmaes", "scipy.stats", "sklearn.tree"),
):
    import_module(module)
for name in OPTIMISERS.names():
    OPTIMISERS.get(name)
import_module("sqlalchemy.orm").configure_mappers()
gc.freeze()
