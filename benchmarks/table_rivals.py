"""AutoClassifier against AutoGluon's tabular predictor and FLAML, on PMLB's tables.

The rivals pin other libraries, so they have an environment of their own:

    python -m venv rivals && rivals/bin/pip install -r benchmarks/table-rivals.txt
    python -m benchmarks.table_rivals --rivals rivals/bin/python

Set OPTIRESP_DATA to a folder that holds pmlb/. Each fit has one thread and a process of its own,
and the three take turns on each fold. Time limits are by the clock, so keep the machine idle.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import monotonic, process_time

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold

# The portfolio was designed on the other six.
TABLES = ("biomed", "credit_g", "heart_statlog", "ionosphere", "sonar", "vehicle")


def optiresp(seconds):
    from optiresp import AutoClassifier

    return lambda X, y: AutoClassifier(time_limit=seconds / 3).fit(X, y).predict_proba


def autogluon(seconds):
    from autogluon.tabular import TabularPredictor

    def fit(X, y):
        metric = "roc_auc" if y.max() == 1 else "log_loss"
        with tempfile.TemporaryDirectory() as folder:
            model = TabularPredictor("label", eval_metric=metric, path=folder, verbosity=0)
            model.fit(X.assign(label=y), time_limit=seconds, num_cpus=1).persist()
        return model.predict_proba

    return fit


def flaml(seconds):
    from flaml import AutoML

    def fit(X, y):
        model, metric = AutoML(), "roc_auc" if y.max() == 1 else "roc_auc_ovr"
        model.fit(
            X, y, task="classification", time_budget=seconds, metric=metric, n_jobs=1, verbose=0
        )
        return model.predict_proba

    return fit


def one_fold(name, table, fold, options):
    X = pd.read_csv(Path(os.environ["OPTIRESP_DATA"], "pmlb", f"{table}.tsv.gz"), sep="\t")
    y = np.unique(X.pop("target"), return_inverse=True)[1]
    X.columns = [f"x{at}" for at in range(X.shape[1])]
    splits = StratifiedKFold(options.folds, shuffle=True, random_state=options.seed).split(X, y)
    train, test = list(splits)[fold]
    fit = globals()[name](options.seconds)
    began, spent = monotonic(), process_time()
    predict = fit(X.iloc[train], y[train])
    took = {"seconds": monotonic() - began, "cpu": process_time() - spent}
    found = np.asarray(predict(X.iloc[test]))
    auc = np.mean([roc_auc_score(y[test] == at, column) for at, column in enumerate(found.T)])
    print(json.dumps({"contender": name, "table": table, "fold": fold, "auc": auc} | took))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rivals", help="the Python of the rivals' environment")
    parser.add_argument("--seconds", type=float, default=30, help="of a rival; ours gets a third")
    parser.add_argument("--folds", type=int, default=3)
    parser.add_argument("--seed", type=int, default=11)
    parser.add_argument("--out", type=Path, default=Path("results/table-rivals.jsonl"))
    parser.add_argument("--one", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        return one_fold(*options.one[:2], int(options.one[2]), options)
    options.out.parent.mkdir(exist_ok=True)
    options.out.touch()
    rows = [json.loads(line) for line in options.out.read_text().splitlines()]
    done = {(row["contender"], row["table"], row["fold"]) for row in rows}
    pythons = {"optiresp": sys.executable, "autogluon": options.rivals, "flaml": options.rivals}
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    for fold, table, name in (
        (fold, table, name) for fold in range(options.folds) for table in TABLES for name in pythons
    ):
        if (name, table, fold) not in done:
            command = [pythons[name], __file__, *sys.argv[1:], "--one", name, table, str(fold)]
            line = subprocess.check_output(command, env=os.environ | threads, text=True)
            rows.append(json.loads(line.splitlines()[-1]))
            options.out.write_text("".join(f"{json.dumps(row)}\n" for row in rows))
    scores = pd.DataFrame(rows)
    print(
        scores.pivot_table("auc", "table", "contender", margins=True, margins_name="mean").round(4)
    )
    print(scores.groupby("contender")[["seconds", "cpu"]].agg(["mean", "max"]).round(1))
    return None


if __name__ == "__main__":
    main()
