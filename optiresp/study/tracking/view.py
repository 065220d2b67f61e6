"""A saved view of MLflow's UI, which opens on one study's methods with their curves overlaid.

Left to itself, the UI opens on traces of language models, folds the methods away under their
study, shows ten runs at most, and puts the charts in alphabetical order.
"""

import json
from collections.abc import Sequence
from typing import Any

from optiresp.study.tracking.entries import CURVE, STUDY_TAG

_CURVES = "Convergence"


def view_tag(identity: str) -> str:
    return f"mlflow.sharedViewState.{identity}"


def view_path(experiment: str, identity: str) -> str:
    options = f"workflowType=machine_learning&compareRunsMode=CHART&viewStateShareKey={identity}"
    return f"#/experiments/{experiment}/runs?{options}"


def report_path(experiment: str, run: str) -> str:
    return (
        f"#/experiments/{experiment}/runs/{run}/artifacts/report.html?workflowType=machine_learning"
    )


def saved_view(
    name: str, identity: str, created: int, metrics: Sequence[str], curve_title: str = CURVE
) -> str:
    """The value of the experiment's `view_tag`. The UI adds charts of the other metrics."""
    bars = [metric for metric in metrics if metric != CURVE and "/" not in metric]
    line: dict[str, Any] = {
        "xAxisKey": "step",
        "scaleType": "linear",
        "lineSmoothness": 0,
        "displayPoints": False,
    }
    charts = [_chart("BAR", metric, "Scores") for metric in bars]
    sections = [_section("Scores", columns=len(bars))]
    # This page shows a chart's own title only beside this key, which does no more here.
    line["nodeLevelSystemMetricConfiguration"] = {}
    # A curve called SECTION/NAME waits in a section that is folded away.
    further = [metric.partition("/") for metric in metrics if "/" in metric]
    for section, _, own in further:
        charts.append(_chart("LINE", f"{section}/{own}", section) | line | {"displayName": own})
    for section in dict.fromkeys(section for section, *_ in further):
        sections.append(_section(section, columns=2) | {"display": False})
    if CURVE in metrics:
        charts.insert(0, _chart("LINE", CURVE, _CURVES) | line | {"displayName": curve_title})
        sections.insert(0, _section(_CURVES, columns=1))
    columns = ["attributes.`Dataset`", *(f"metrics.`{metric}`" for metric in bars)]
    state = {
        "searchFilter": f"tags.compared = 'true' and tags.`{STUDY_TAG}` = '{identity}'",
        # In any order but that of creation, the UI lists runs without their parents.
        "orderByKey": "tags.`mlflow.runName`",
        "orderByAsc": True,
        "runsHiddenMode": "SHOW_ALL",
        # On a first visit the UI's chat panel leaves no room for both the list and a chart.
        "runListHidden": True,
        "selectedColumns": columns,
        "compareRunCharts": charts,
        "compareRunSections": sections,
        "isAccordionReordered": True,
    }
    return json.dumps({"name": f"Compare {name}", "createdAt": created, "state": json.dumps(state)})


def _section(name: str, *, columns: int) -> dict[str, Any]:
    place = {"uuid": f"optiresp-{name}", "name": name, "columns": columns, "cardHeight": 480}
    return place | {"display": True, "isReordered": True, "deleted": False, "isGenerated": False}


def _chart(kind: str, metric: str, section: str) -> dict[str, Any]:
    return {
        "uuid": f"optiresp-{metric}",
        "type": kind,
        "metricKey": metric,
        "metricSectionId": f"optiresp-{section}",
        "deleted": False,
        "isGenerated": False,
    }
