"""Runs the studies of gallery.md, and copies small versions of their figures to images/gallery/.

python -m docs.draw_gallery [FOLDER [STUDY ...]]

A folder keeps the studies, for the next time. Name some, such as `few`, to draw only those.
"""

import re
import runpy
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from docs.examples import examples, save
from optiresp import run_study

DOCS = Path(__file__).resolve().parent
PAGE = DOCS / "gallery.md"
# One factor for all keeps their lettering at one size.
SHRINK, COLOURS = 2, 64


def draw(only: list[str]) -> None:
    for _, code in examples(DOCS / "practice-data.md"):
        if script := save(code):
            runpy.run_path(script)
    for study in {save(code) for _, code in examples(PAGE)} - {None}:
        if not only or Path(str(study)).stem in only:
            run_study(str(study), workers=1, settings={"tracking.enabled": False, "export": False})
    for path, study, name in re.findall(r"\((images/gallery/(\w+)-(.+?))\)", PAGE.read_text()):
        if only and study not in only:
            continue
        figure = Image.open(Path("results", study, "figures", name)).convert("RGB")
        (DOCS / path).parent.mkdir(exist_ok=True)
        figure.reduce(SHRINK).quantize(COLOURS).save(DOCS / path, optimize=True)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch, chdir(sys.argv[1] if sys.argv[1:] else scratch):
        draw(sys.argv[2:])
