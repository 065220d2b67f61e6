"""A study's record in memory. Tables, the report and MLflow's runs derive from this alone."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from optiresp.study._traits import KindName
from optiresp.study.method import Method


@dataclass(frozen=True)
class Results:
    """What a study has found so far. Repeats, folds and trial numbers count from 0.

    `run_study` and `load_results` return it. The four tables are DataFrames. In a notebook, it
    shows the study's finding, tables and figures.

    Attributes:
        name: the study's name.
        kind: "classifier", "objective" or "benchmark".
        identity: random; it lasts until a method is renamed or run again, or a problem moves.
        folder: the result folder.
        settings: the study file as resolved: seed, repeats, description, tables, tracking...
        versions: those of the libraries with which the work began.
        methods: each method, with all its keys resolved.
        trials: a row a trial, sorted: method, repeat, fold, number, status (complete, failed,
            timed_out, pruned or infeasible), value (NaN unless complete), seconds, then a column a
            variable (a vector's are `weights[0]`, `weights[1]`...). Then, where they apply,
            `value_2`... for further objectives, and `reason`. A benchmark study keeps only the
            trials that improved on their run's best, with `value` as the error above the optimum,
            and no variables.
        runs: a row for each finished search or fit: method, repeat, fold, best_value and
            best_number (NaN if untuned), params (a dict, vectors as lists), evaluations,
            search_seconds, fit_seconds, predict_seconds, train_items, test_items, majority (the
            commonest training label), and details. That dict may hold `weights` (by column name),
            `members` (the winner's: trial, weight and params), `stages` (a held-out AUC for each),
            `steps` (the rule `pool`, the `cutoff`, `auc_by_item` and `auc_without_covariates`),
            `notices` and `diagnostics` (by name, a number an iteration, such as MCMBO's K).
        predictions: the outer folds: method, repeat, fold, item, subject, label, predicted and
            `p_<class>`... With `unit: subject`, a row is a subject's, and `item` is its name.
        items: item, subject, source and label; the first three are text, and empty where unknown.
            With `unit: subject`, there is a row for each subject, and `items` counts its own.
        data: the audit as `optiresp data --json` prints it, with name, digest, positive (None for
            more than two classes), synthetic and credit. None unless `kind` is "classifier".
        problems: in a benchmark study, what each `fold` stands for: name, suite, function,
            instance, dimension and shifted.
        notices: what the study remarked on, such as a method left out or a reduced budget.
        sets: with several data sets, the results on each that has begun, by its name. The four
            tables then hold them all, with a first column `dataset`, and `data` is None.
        tested_on: for each data set of `test_on`, the results of training on all the data and
            testing there.
        tied: the groups of items that every split kept together.
        exported: for a method that was searched again on all the data, that search's `details`.
        fields: the columns that `covariates` and `subgroups` name, as text, in `items`' order.

    Examples:
        >>> from pathlib import Path
        >>> from optiresp import run_study
        >>> _ = Path("iris.yaml").write_text("{data: iris, model: logistic, optimisers: []}")
        >>> changes = {"folds": 2, "export": False, "tracking.enabled": False}
        >>> results = run_study("iris.yaml", settings=changes, workers=1, quiet=True)
        >>> results.classes, len(results.runs)
        (['setosa', 'versicolor', 'virginica'], 2)
    """

    name: str
    kind: KindName
    identity: str
    folder: Path
    settings: dict[str, Any]
    versions: dict[str, str]
    methods: list[Method]
    trials: pd.DataFrame
    runs: pd.DataFrame
    predictions: pd.DataFrame
    items: pd.DataFrame
    data: dict[str, Any] | None = None
    problems: list[dict[str, Any]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    sets: dict[str, "Results"] = field(default_factory=dict)
    tested_on: dict[str, "Results"] = field(default_factory=dict)
    tied: list[list[str]] = field(default_factory=list)
    exported: dict[str, dict[str, Any]] = field(default_factory=dict)
    fields: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        done = f"{len(self.runs):,} of {self.planned_runs:,} runs"
        return f"<Results of {self.name}: {done}, in {self.folder}>"

    @property
    def parts(self) -> dict[str, "Results"]:
        """Every study that has scores of its own, by the name of the data that they are on."""
        own = {self.data["name"] if self.data else "": self}
        return self.sets or own | self.tested_on

    @property
    def repeats(self) -> int:
        return int(self.settings["repeats"])

    @property
    def planned_runs(self) -> int:
        if self.sets:
            return sum(each.planned_runs for each in self.sets.values())
        return self.repeats * sum(method.folds for method in self.methods)

    @property
    def complete(self) -> bool:
        listed = self.settings.get("data")
        all_begun = not (self.sets and isinstance(listed, list)) or len(self.sets) == len(listed)
        return all_begun and len(self.runs) == self.planned_runs

    @property
    def classes(self) -> list[str]:
        return sorted(self.data["classes"]) if self.data else []
