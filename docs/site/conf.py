"""Sphinx's settings for `make docs`. The sources are the README and docs/, as they stand."""

import sys
from pathlib import Path

import exactrpi

sys.path.insert(0, str(Path(__file__).parent))

project = html_title = "exactrpi"
release = exactrpi.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "api_reference", "navigation"]

root_doc = "README"
include_patterns = ["README.md", "docs/**"]
exclude_patterns = [".*", "build"]

# Read the Markdown as a repository's viewer does: the same anchors, and quotes as they are typed.
myst_heading_anchors = 6
smartquotes_action = "D"
highlight_language = "text"

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
