"""What a model hears: the spectrograms of its worst errors, and its loss without each band."""

import numpy as np

from optiresp.report.analysis._clinical import Clinic
from optiresp.report.analysis.evidence import label_of
from optiresp.report.analysis.measures import measure
from optiresp.report.figures.chart import COLOURS, SMALL, Chart, panels, short
from optiresp.report.tables._clinical import WAYS
from optiresp.study.file.views import FigureSpec
from optiresp.study.method import Method

SHADES = "magma"


def errors_chart(clinic: Clinic, spec: FigureSpec, method: Method) -> Chart | None:
    sounds = clinic.listening["sounds"]
    cases = [
        (number, mistake, clips)
        for number, mistake in enumerate(clinic.mistakes, 1)
        if (clips := [clip for clip in sounds.get(mistake.item, ()) if "shades" in clip])
    ]
    if not cases:
        return None
    longest = max(sum(clip["seconds"] for clip in clips) for *_, clips in cases)
    several = any(clips[1:] for *_, clips in cases)
    across = 1 if several else 2
    figure, panel_list = panels(len(cases), across=across, size=(8.4 / across, 1.35))
    for axes, (number, mistake, clips) in zip(panel_list, cases, strict=True):
        start = 0.0
        for clip in clips:
            extent = (start, start + clip["seconds"], 0, clip["top"])
            axes.imshow(
                clip["shades"], SHADES, origin="lower", aspect="auto", extent=extent, vmin=0, vmax=1
            )
            start += clip["seconds"] + longest / 200
        axes.set(xlim=(0, longest * 1.02 if several else clips[0]["seconds"]))
        axes.set_ylim(0, max(clip["top"] for clip in clips))
        axes.tick_params(labelsize=SMALL)
        said = f"{short(mistake.label, 14)}, called {short(mistake.predicted, 14)}"
        title = f"Case {number}: {said} (probability of its label {mistake.probability:.2f})"
        axes.set_title(title, loc="left", fontsize=SMALL)
    figure.supylabel("Frequency (Hz)", fontsize=10.5)
    for axes in panel_list[-across:]:
        axes.set_xlabel("Time (s)")
    caption = (
        "Spectrograms of the surest held-out mistakes of each class, up to 10 s of each recording. "
        f"Brighter is louder, over 55 dB.{' The recordings of a case lie side by side.' * several} "
        "errors.html, in the result folder, names and plays them."
    )
    return Chart(spec.name, spec.title or f"The worst errors: {label_of(method)}", figure, caption)


def occlusion_chart(clinic: Clinic, spec: FigureSpec, method: Method) -> Chart | None:
    if not (found := clinic.occlusion(spec)):
        return None
    shown, at = measure(found["metric"]), np.arange(len(found["bands"]))
    figure, (axes,) = panels(size=(max(5.6, 0.8 * len(at) + 1), 3.6))
    for place, (way, label) in enumerate(WAYS.items()):
        loss, low, high = np.array(found[way], dtype=float).T * shown.scale
        spots = at + 0.38 * (place - 0.5)
        axes.bar(spots, loss, 0.36, color=COLOURS[(0, 4)[place]], label=label)
        axes.vlines(spots, low, high, color="k", linewidth=0.9)
    axes.axhline(0, color="k", linewidth=0.8)
    axes.set_xticks(at, [f"{low:,.0f} to\n{high:,.0f}" for low, high in found["bands"]])
    units = " (points)" * (shown.unit == "%")
    axes.set(xlabel="Band removed (Hz)", ylabel=f"Loss of {shown.words}{units}")
    axes.grid(axis="y")
    figure.legend(loc="outside upper center", ncols=2)
    caption = (
        f"With every band, the held-out {shown.words} is {shown.text(found['whole'])}; the lines "
        "are 95% intervals. As fitted, the model shows what it leans on, though a silent band that "
        "it has never met can upset it too. Refitted with the same settings, it shows what no "
        "other band makes up for."
    )
    return Chart(spec.name, spec.title or f"What {label_of(method)} hears", figure, caption)
