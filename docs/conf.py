"""Sphinx's settings. Its source folder is the repository, so that a page's links are the same there and on the site."""

import sys
from pathlib import Path

import ndsbench

sys.path.insert(0, str(Path(__file__).parent / "tools"))

project = "ndsbench"
release = ndsbench.__version__
html_title = f"ndsbench {release}"

root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/tutorials/*.md"]
exclude_patterns = [".*", "ndsbench-*"]  # not even searched

# Nothing here reaches the network, in building or in reading: formulas are Unicode, and fonts are the reader's.
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click", "manual"]
myst_heading_anchors = 4
smartquotes = False  # it would turn the flags' two hyphens into a dash

default_role = "literal"
autodoc_typehints = "none"  # the docstrings give the types, in words
autodoc_member_order = "bysource"
add_module_names = False  # some classes are returned, and never imported
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["tools/manual.css"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
