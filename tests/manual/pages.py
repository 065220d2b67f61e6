"""The manual's pages, and the commands in them."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def commands_in(text, programs="optiresp"):
    """Each as its words, the program first."""
    pattern = rf"^(?: {{4}})?((?:{programs}) (?=[a-z])[^|\n]*)$"
    lines = re.findall(pattern, text.replace("\\\n", " "), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines if line.count("'") % 2 == 0]
