"""errors.html: the worst errors with their recordings, which report.html must not name."""

from base64 import b64encode
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib.image import imsave

from optiresp.report.analysis._clinical import Clinic
from optiresp.report.analysis.evidence import label_of

PLAYERS = "errors.html"
_HEAD = """<!DOCTYPE html>
<html lang="en-GB">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<style>
body { margin: 1.5rem; color: #1c2228; font: 16px/1.5 system-ui, sans-serif; }
h2 { margin: 1.6rem 0 .4rem; font-size: 1.1rem; }
p { max-width: 58rem; }
section { display: flex; flex-wrap: wrap; gap: 1rem; }
figure { margin: 0; width: 18rem; font-size: .8rem; overflow-wrap: anywhere; }
img, audio { display: block; width: 100%; }
img { height: 8rem; }
</style>
"""


def render_players(clinic: Clinic) -> str | None:
    """None if there is nothing to hear."""
    sounds = clinic.listening["sounds"]
    if not (clinic.method and any(each.item in sounds for each in clinic.mistakes)):
        return None
    title = escape(f"The worst errors of {label_of(clinic.method)}, in {clinic.results.name}")
    parts = [
        f"{_HEAD}<title>{title}</title>\n<h1>{title}</h1>",
        "<p><strong>This page names patients' files, so do not share it.</strong> It holds no "
        "audio: the players open the recordings where they lay when the study ran. The cases have "
        'the numbers of <a href="report.html">the report</a>.</p>',
        *(f"<p>{escape(text)}</p>" for text in clinic.evidence.stamp),
    ]
    for number, mistake in enumerate(clinic.mistakes, 1):
        said = (
            f"Case {number}: {mistake.item} is {mistake.label}, and was called {mistake.predicted} "
            f"(probability of its label {mistake.probability:.2f})"
        )
        players = "\n".join(map(_player, sounds.get(mistake.item, ())))
        parts.append(f"<h2>{escape(said)}</h2>\n<section>\n{players}\n</section>")
    return "\n".join([*parts, "</html>\n"])


def _player(clip: dict[str, Any]) -> str:
    (start, end), path = clip["span"], Path(clip["path"])
    address = path.as_uri() if path.is_absolute() else ""  # It may be another system's.
    excerpt = f"#t={start or 0:g}{f',{end:g}' if end else ''}" * bool(start or end)
    picture = about = ""
    if "shades" in clip:
        imsave(png := BytesIO(), clip["shades"], cmap="magma", vmin=0, vmax=1, origin="lower")
        coded = b64encode(png.getvalue()).decode()
        picture = f'<img alt="Spectrogram" src="data:image/png;base64,{coded}">'
        about = f"<br>{clip['seconds']:.1f} s across, and 0 to {clip['top']:,.0f} Hz upwards"
    return (
        f'<figure>{picture}<audio controls preload="none" src="{escape(address + excerpt)}">'
        f'</audio><figcaption><a href="{escape(address)}">{escape(clip["name"])}</a>{about}'
        "</figcaption></figure>"
    )
