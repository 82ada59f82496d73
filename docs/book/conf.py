"""Sphinx's settings for the book. Nothing in it is fetched from the network."""

import re

from sphinx.search.en import SearchEnglish

project = html_title = "diapir"
extensions = ["myst_nb", "sphinx-mathjax-offline", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

nb_execution_mode = "off"  # `make` has run the notebooks
nb_merge_streams = True
nb_code_prompt_show = "Show the parameters and set-up"
nb_code_prompt_hide = "Hide the parameters and set-up"
myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

default_role = "literal"  # docstrings put names in single backticks
autodoc_typehints = "none"  # they give the units in words
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_default_options = {"exclude-members": "set_score_request"}  # scikit-learn adds it
add_module_names = False

html_theme = "sphinx_book_theme"
html_context = {"default_mode": "light"}  # the figures are drawn on white
html_theme_options = {
    "home_page_in_toc": True,
    "footer_content_items": [],
    "navbar_persistent": [],
    "secondary_sidebar_items": [],  # code and the scorecard need the width
}
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["book.css"]


def _as_plain_text(app, what, name, value, options, lines):
    """In our docstrings |k| is a magnitude, and a unit may follow a name directly."""
    lines[:] = [line.replace("|k|", r"\|k\|").replace("`°", r"`\ °") for line in lines]


class _WithNumbers(SearchEnglish):
    """Takes "4-12" for one word. Sphinx would split it, and then ignore both halves."""

    js_splitter_code = (
        r"var splitQuery = (query) => query.match(/\b\d-\d+\b|[\p{L}\p{N}_]+/gu) || [];"
    )

    def split(self, text):
        return re.findall(r"\b\d-\d+\b|\w+", text)


def setup(app):
    app.add_search_language(_WithNumbers)
    app.connect("autodoc-process-docstring", _as_plain_text)
