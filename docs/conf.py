"""Sphinx's settings for the manual as a site. `tox -e manual` builds it.

The pages are plain Markdown, so the site's menu is made here, from the links in index.md.
"""

import re

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

project = "pbcore"
extensions = ["myst_parser"]
myst_heading_anchors = 3
smartquotes = False  # It would turn the two hyphens of an option into a dash.

html_theme = "furo"
html_title = "pbcore manual"
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
html_use_index = False


def menu(caption: str, pages: list[str]) -> str:
    lines = ["```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *pages, "```"]
    return "\n" + "\n".join(lines) + "\n"


def add_menus(app: Sphinx, page: str, source: list[str]) -> None:
    """Each section of the index becomes a part of the menu, and the pages of rules come last."""
    if page != "index":
        return
    for section in source[0].split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        source[0] += menu(caption, re.findall(r"\]\(([\w-]+)\.md\)", section))
    source[0] += menu("Rules", ["rules/*"])


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_menus)
