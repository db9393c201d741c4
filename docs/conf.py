"""How `make docs` turns this folder into a site. Neither the build nor the site contacts another host."""

import builtins
import sys
import typing
from pathlib import Path

import numpy.typing
from sphinx.application import Sphinx

import wordram

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "wordram"
release = wordram.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon", "api"]

# A reference that leads nowhere is a warning, and so an error. Only other packages' types have no page here.
nitpicky = True
FOREIGN = [*dir(builtins), *typing.__all__, *numpy.typing.__all__, r"(np|da)\..+", "Delayed"]
nitpick_ignore_regex = [("py:(class|exc)", "|".join(FOREIGN))]

myst_heading_anchors = 4  # with the names that GitHub gives them
highlight_language = "pycon"
smartquotes_action = "D"  # Dashes only, since quotation marks often enclose a Python string.

default_role = "literal"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False  # A parameter's type is a phrase, which is not to be looked up.
napoleon_use_rtype = False
autodoc_typehints = "none"  # `_site/api.py` puts them back as the source spells them.
autosummary_generate = False
python_display_short_literal_types = True
python_maximum_signature_line_length = 80
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"wordram {release}"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False


def link_to_front_page(app: Sphinx, name: str, source: list[str]) -> None:
    """On the site, the README is the front page."""
    source[0] = source[0].replace("](../README.md", "](index.md")


def setup(app: Sphinx) -> None:
    app.connect("source-read", link_to_front_page)
