import pytest

from optiresp.study.executors import LocalWorkers
from optiresp.study.method import Method
from optiresp.study.plan.planner import Plan
from optiresp.study.run.warming import warm_up


@pytest.mark.parametrize(
    ("models", "calls"),
    [(["svm", "odec"], [({"tensorflow"}, 6)]), (["svm"], [(set(), 3)]), ([None], [])],
)
def test_workers_with_a_fold_to_fit_import_early(models, calls):
    made, workers = [], LocalWorkers(2)
    workers.prepare = lambda load, count: made.append((*load.args, count))
    methods = [Method(str(name), model=name and {"name": name}, folds=3) for name in models]

    warm_up(workers, [Plan("classifier", methods)])

    assert made == calls
