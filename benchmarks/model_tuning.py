"""auto beside TPE and random search, tuning scikit-learn models on the data sets that it ships.

The losses follow from the seeds, so a busy machine changes none of them.
"""

import argparse
import warnings

import numpy as np
from scipy.stats import rankdata, wilcoxon
from sklearn import datasets
from sklearn.base import is_regressor
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import ElasticNet
from sklearn.model_selection import KFold
from sklearn.neighbors import KNeighborsRegressor
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, SVR
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits

from optiresp import Choice, Float, Int, optimise

OPTIMISERS = ("auto", "tpe", "random")
ROWS = 300
KERNEL = {
    "C": Float(1e-2, 1e3, log=True),
    "kernel": Choice(["rbf", "poly", "sigmoid"]),
    "gamma": Float(1e-5, 1, log=True),
    "degree": Int(1, 4, when={"kernel": "poly"}),
    "coef0": Float(-1, 1, when={"kernel": ["poly", "sigmoid"]}),
}
TREE = {
    "criterion": Choice(["gini", "entropy"]),
    "splitter": Choice(["best", "random"]),
    "max_depth": Int(1, 20),
    "min_samples_leaf": Int(1, 30, log=True),
    "max_features": Float(0.05, 1),
    "ccp_alpha": Float(1e-5, 0.1, log=True),
}
# The cap on iterations keeps a hopeless setting from taking seconds.
TASKS = {
    "SVC, digits": (lambda: SVC(max_iter=2000), datasets.load_digits, KERNEL),
    "SVC, breast cancer": (lambda: SVC(max_iter=2000), datasets.load_breast_cancer, KERNEL),
    "Tree, digits": (lambda: DecisionTreeClassifier(random_state=0), datasets.load_digits, TREE),
    "SVR, diabetes": (
        lambda: SVR(max_iter=2000),
        datasets.load_diabetes,
        KERNEL | {"epsilon": Float(1e-3, 1, log=True)},
    ),
    "Kernel ridge, diabetes": (
        KernelRidge,
        datasets.load_diabetes,
        {
            "alpha": Float(1e-4, 1e2, log=True),
            "kernel": Choice(["rbf", "laplacian"]),
            "gamma": Float(1e-4, 10, log=True),
        },
    ),
    "Elastic net, diabetes": (
        ElasticNet,
        datasets.load_diabetes,
        {"alpha": Float(1e-4, 10, log=True), "l1_ratio": Float(0.01, 1)},
    ),
    "Neighbours, diabetes": (
        KNeighborsRegressor,
        datasets.load_diabetes,
        {
            "n_neighbors": Int(1, 100, log=True),
            "weights": Choice(["uniform", "distance"]),
            "p": Int(1, 2),
        },
    ),
}


def cross_validated_loss(make_model, load, seed):
    """One minus the accuracy, or minus R², over three folds of rows that the seed picks."""
    features, target = load(return_X_y=True)
    if is_regressor(make_model()):
        target = (target - target.mean()) / target.std()
    rows = np.random.default_rng(seed).permutation(len(target))[:ROWS]
    features, target, folds = features[rows], target[rows], []
    for train, test in KFold(3).split(features):
        scaled = StandardScaler().fit(features[train]).transform(features)
        folds.append(((scaled[train], target[train]), (scaled[test], target[test])))

    def loss(params):
        model = make_model().set_params(**params)
        return 1 - np.mean([model.fit(*train).score(*test) for train, test in folds])

    return loss


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=50)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)

    print(f"| Mean least loss | {' | '.join(OPTIMISERS)} |\n|---|{'--:|' * len(OPTIMISERS)}")
    runs = []
    for task, (make_model, load, space) in TASKS.items():
        for seed in seeds:
            loss = cross_validated_loss(make_model, load, seed)
            settings = {"evaluations": options.evaluations, "seed": seed}
            runs.append([optimise(loss, space, name, **settings).best_value for name in OPTIMISERS])
        means = np.mean(runs[-len(seeds) :], axis=0)
        print(f"| {task} | {' | '.join(f'{mean:.4f}' for mean in means)} |", flush=True)

    # Rounded, so that equal accuracies summed in another order still tie.
    losses = np.round(runs, 9)
    ranks = rankdata(losses, axis=1).mean(axis=0)
    print(f"| Mean rank | {' | '.join(f'{rank:.2f}' for rank in ranks)} |")
    gains = losses[:, 1] - losses[:, 0]
    print(
        f"\nAgainst tpe, auto won {(gains > 0).sum()} runs, tied {(gains == 0).sum()} and lost "
        f"{(gains < 0).sum()} (signed-rank p = {wilcoxon(gains).pvalue:.2g})."
    )


if __name__ == "__main__":
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        main()
