"""Puts the pages that GitHub wants at the top of the repository into the site, and mends links."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
IN_THE_SITE = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "LICENSE": "licence.md",
}
TOP_LINK = re.compile(rf"\]\(((?:\.\./)*?)(?:\.\./)?({'|'.join(map(re.escape, IN_THE_SITE))})")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for name, page in IN_THE_SITE.items():
        text = (ROOT / name).read_text(encoding="utf-8").replace("](docs/", "](")
        files.append(File.generated(config, page, content=text))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    return TOP_LINK.sub(lambda link: f"]({link[1]}{IN_THE_SITE[link[2]]}", markdown)
