"""A saved view of MLflow's UI, which opens on one study's methods with their curves overlaid.

Left to itself, the UI opens on traces of language models, folds the methods away under their
study, shows ten runs at most, and puts the charts in alphabetical order.
"""

import json
from collections.abc import Sequence
from typing import Any

from optiresp.study.tracking.entries import CURVE, STUDY_TAG

_SECTION = "optiresp"


def view_tag(identity: str) -> str:
    return f"mlflow.sharedViewState.{identity}"


def view_path(experiment: str, identity: str) -> str:
    options = f"workflowType=machine_learning&compareRunsMode=CHART&viewStateShareKey={identity}"
    return f"#/experiments/{experiment}/runs?{options}"


def report_path(experiment: str, run: str) -> str:
    return (
        f"#/experiments/{experiment}/runs/{run}/artifacts/report.html?workflowType=machine_learning"
    )


def saved_view(name: str, identity: str, created: int, metrics: Sequence[str]) -> str:
    """The value of the experiment's `view_tag`. The UI adds charts of the other metrics."""
    bars = [metric for metric in metrics if metric != CURVE]
    line = {"xAxisKey": "step", "scaleType": "linear", "lineSmoothness": 0, "displayPoints": False}
    charts = [_chart("LINE", CURVE) | line] if CURVE in metrics else []
    charts += [_chart("BAR", metric) for metric in bars]
    columns = ["attributes.`Dataset`", *(f"metrics.`{metric}`" for metric in bars)]
    state = {
        "searchFilter": f"tags.level = 'method' and tags.`{STUDY_TAG}` = '{identity}'",
        # In any order but that of creation, the UI lists runs without their parents.
        "orderByKey": "tags.`mlflow.runName`",
        "orderByAsc": True,
        "runsHiddenMode": "SHOW_ALL",
        "selectedColumns": columns,
        "compareRunCharts": charts,
        "compareRunSections": [
            {"uuid": _SECTION, "name": "Methods", "display": True, "isReordered": True}
            | {"deleted": False, "isGenerated": False, "columns": 3, "cardHeight": 440}
        ],
        "isAccordionReordered": True,
    }
    return json.dumps({"name": f"Compare {name}", "createdAt": created, "state": json.dumps(state)})


def _chart(kind: str, metric: str) -> dict[str, Any]:
    return {
        "uuid": f"{_SECTION}-{metric}",
        "type": kind,
        "metricKey": metric,
        "metricSectionId": _SECTION,
        "deleted": False,
        "isGenerated": False,
    }
