"""Plain Sphinx configuration. ``sage_docbuild/conf.py`` builds the same pages in Sage's style."""

import sage_eulerdata

project = "sage_eulerdata"
release = sage_eulerdata.__version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
exclude_patterns = ["_build"]
default_role = "math"
highlight_language = "python"
suppress_warnings = ["misc.highlighting_failure"]  # some examples print LaTeX
autodoc_member_order = "bysource"
autodoc_typehints = "none"
html_show_copyright = False
html_theme = "furo"
html_title = project
