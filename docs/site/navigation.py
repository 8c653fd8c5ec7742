"""A Sphinx extension that makes the README the home page, and lists every other page beside it."""

import re
import shutil
from fnmatch import fnmatch
from pathlib import Path

from sphinx.application import Sphinx

# A page goes into the first section that has a pattern for it.
SECTIONS = {
    "Getting started": ["*/install", "*/tutorial", "*/gallery"],
    "Guides": ["docs/guides/*"],
    "Reference": ["docs/reference/*", "docs/site/*"],
    "Assurance": ["docs/assurance/*", "docs/certificate"],
    "For developers": ["docs/*"],
}


def add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    """Within a section, pages have the order of the README's table. Unlisted ones come last."""
    if name != app.config.root_doc:
        return
    pages = app.env.found_docs
    table = "".join(re.findall(r"^\|.*", source[0], re.M))
    listed = re.findall(r"\((docs/[^)#]+)\.md", table)
    remaining = [page for page in dict.fromkeys([*listed, *sorted(pages)]) if page in pages]
    for caption, patterns in SECTIONS.items():
        section = [page for pattern in patterns for page in remaining if fnmatch(page, pattern)]
        remaining = [page for page in remaining if page not in section]
        entries = "\n".join(section)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"


def write_index(app: Sphinx, error: Exception | None) -> None:
    """Readers and web servers look for index.html."""
    if error is None:
        site = Path(app.outdir)
        shutil.copyfile(site / f"{app.config.root_doc}.html", site / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
    app.connect("build-finished", write_index)
