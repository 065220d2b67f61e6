"""Calibration, the decision curve, and the band and operating point on the ROC curve."""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from optiresp.evaluation._clinical import net_benefit, roc_band, share_of
from optiresp.report.analysis._clinical import Clinic
from optiresp.report.analysis.evidence import label_of
from optiresp.report.figures.chart import COLOURS, GREY, SMALL, Chart, line_style, panels, short
from optiresp.report.tables._clinical import cut_in_words, ends_text
from optiresp.study.file.views import FigureSpec
from optiresp.study.method import Method

_GRID = np.linspace(0, 1, 101)
_DOTTED = (0, (1, 2))
_MOST_FOLDS = 50


def calibration_chart(clinic: Clinic, spec: FigureSpec, method: Method) -> Chart | None:
    verdicts = clinic.verdicts(method)
    if not (line := verdicts.line):
        return None
    truth, risks, subjects = verdicts.truth, verdicts.risks, verdicts.subjects
    figure, (axes,) = panels(size=(4.4, 4.7))
    axes.plot([0, 1], [0, 1], color=GREY, linestyle=_DOTTED, linewidth=1.1)
    count = int(np.clip(len(np.unique(subjects)) // 30, 3, 10))
    groups = np.digitize(risks, np.quantile(risks, np.arange(1, count) / count))
    parts = [groups == group for group in np.unique(groups)]
    means = [risks[part].mean() for part in parts]
    seen, low, high = np.transpose([share_of(truth[part], subjects[part]) for part in parts])
    axes.vlines(means, low, high, color=COLOURS[0], linewidth=1)
    axes.plot(means, seen, "o", color=COLOURS[0], markersize=5)
    if np.isfinite(line.slope.value):
        at = np.linspace(risks.min(), risks.max(), 100).clip(1e-6, 1 - 1e-6)
        axes.plot(at, expit(line.offset + line.slope.value * logit(at)), color=COLOURS[1])
    # Under the plot, each class's probabilities: the positive one's upwards.
    counts = [np.histogram(risks[side], 50, (0, 1))[0] for side in (truth, ~truth)]
    up, down = (0.075 * each / np.max(counts) for each in counts)
    for heights, colour in ((up, "k"), (-down, "#999999")):
        axes.stairs(heights - 0.12, np.linspace(0, 1, 51), baseline=-0.12, fill=True, color=colour)
    fitted = {"Slope": line.slope, "Intercept": line.intercept}
    said = [
        f"{k} {v.value:.2f} ({ends_text(v)})" for k, v in fitted.items() if np.isfinite(v.value)
    ]
    axes.set_title("; ".join(said).replace("; I", "; i").replace("-", "\u2212"), fontsize=SMALL)
    name = short(verdicts.positive or "", 20)
    axes.set(xlim=(-0.02, 1.02), ylim=(-0.21, 1.02), yticks=np.linspace(0, 1, 6))
    axes.set(xlabel=f"Predicted probability of '{name}'", ylabel="Observed share")
    caption = (
        f"Held-out {clinic.noun}s in groups of about equal size, with 95% intervals. The solid "
        "line is the logistic fit, and the dotted one is perfect. Below are the probabilities "
        f"given to '{name}' (upwards) and to the others (downwards)."
    )
    return Chart(spec.name, spec.title or f"Calibration: {label_of(method)}", figure, caption)


def decision_chart(clinic: Clinic, spec: FigureSpec, methods: list[Method]) -> Chart | None:
    verdicts = clinic.verdicts(methods[0])
    if not verdicts.line:
        return None
    prevalence = float(verdicts.truth.mean())
    # Far above the prevalence, hardly anyone is acted on.
    thresholds = np.linspace(0, 1, 101)[1:] * min(0.95, max(0.3, 2.5 * prevalence))
    figure, (axes,) = panels(size=(5.6, 3.7))
    for place, method in enumerate(methods):
        own, label = clinic.verdicts(method), short(label_of(method), 30)
        benefit = net_benefit(own.truth, own.risks, thresholds)
        axes.plot(thresholds, benefit, label=label, zorder=3, **line_style(place))
    everyone = net_benefit(verdicts.truth, np.ones(len(verdicts.truth)), thresholds)
    axes.plot(thresholds, everyone, color=GREY, linewidth=1, label="Act on all")
    axes.axhline(0, color="k", linestyle=_DOTTED, linewidth=1.1, label="Act on none")
    axes.set(xlim=(0, thresholds[-1]), ylim=(-0.2 * prevalence, 1.3 * prevalence))
    axes.set(xlabel="Threshold probability", ylabel="Net benefit")
    axes.legend(loc="upper right", ncols=2)
    caption = (
        f"Acting on each held-out {clinic.noun} whose probability of '{verdicts.positive}' reaches "
        "the threshold: the true positives, less the false ones weighed by the threshold's odds, "
        f"as a share of all. A model is of use where it lies above both plain policies. This holds "
        f"where {prevalence:.0%} are positive, as here."
    )
    caption += " The probabilities were not calibrated." * (not methods[0].calibrate)
    return Chart(spec.name, spec.title or "Decision curve", figure, caption)


def with_band(chart: Chart, clinic: Clinic, drawn: list[Method]) -> Chart:
    """`chart` is of the ROC curves of `drawn`, in that order."""
    names = [method.name for method in drawn]
    place = names.index(clinic.method.name) if clinic.method and clinic.method.name in names else 0
    method, colour = drawn[place], line_style(place)["color"]
    if not (verdicts := clinic.verdicts(method)).line:
        return chart
    axes, said = chart.figure.axes[0], ""
    folds = list(verdicts.rows.groupby(["repeat", "fold"]).indices.values())[:_MOST_FOLDS]
    if any(len(np.unique(verdicts.truth[rows])) > 1 for rows in folds):
        band = roc_band(verdicts.truth, verdicts.risks, verdicts.subjects, folds, _GRID)
        axes.fill_between(_GRID, *band, color=colour, alpha=0.15, linewidth=0)
        said = "the band holds the 95% interval at each rate, from resampling subjects, and "
    up, across = verdicts.interval("sensitivity"), verdicts.interval("fpr")
    cross = (
        [across.low, across.high, np.nan, *[across.value] * 2],
        [*[up.value] * 2, np.nan, *up[1:]],
    )
    axes.plot(*cross, color="k", linewidth=0.9)
    axes.plot(across.value, up.value, "o", color=colour, markeredgecolor="k", markersize=6)
    cut = f"chosen for {cut_in_words(method)}" if cut_in_words(method) else "of 0.5"
    more = (
        f" For {label_of(method)}, {said}the dot is what its cut-off {cut} achieved on the test "
        "rows, with 95% intervals."
    )
    return replace(chart, caption=chart.caption + more)
