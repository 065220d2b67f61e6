"""references.bib: an entry for each work that the methods section or a table's notes cite."""

import re
from importlib.resources import files


def bibtex(text: str) -> str:
    """Each entry of our list follows a comment that gives its citation, as `% Holm 1979`."""
    cited = re.sub(r"'s\b|[(),]", "", text)
    listing = files("optiresp.report.words").joinpath("references.bib").read_text("utf-8")
    entries = (entry.partition("\n") for entry in listing.split("\n% ")[1:])
    kept = [entry.strip() + "\n" for citation, _, entry in entries if citation in cited]
    return "\n".join(
        ["% The works that report.html cites. Add the volume and pages that you need.\n", *kept]
    )
