"""Build the manual under the configuration of Sage's own documentation."""

import os

os.environ.setdefault("SAGE_LIVE_DOC", "no")
os.environ.setdefault("SAGE_PREPARSED_DOC", "no")

import sage_eulerdata  # isort: skip
from sage_docbuild.conf import *  # noqa: F403

project = html_title = "sage_eulerdata"
release = sage_eulerdata.__version__
extensions = [*extensions, "sphinx-mathjax-offline"]  # noqa: F405
exclude_patterns = ["_build"]
autodoc_typehints = "none"
# Sage's templates, sidebars and icon belong to its own source tree; the theme's take their place.
html_sidebars = {}
templates_path = []
html_favicon = None
html_theme_options = {}
