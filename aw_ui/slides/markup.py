"""The app's Markdown as HTML, and its LaTeX as MathML. No tag, link or image gets through."""

import html
import re
from typing import Any
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline

_COLOUR = re.compile(r":([a-z]+)(?:-badge)?\[")
_ICON = re.compile(r":material/(\w+):")
_MATHEMATICS = re.compile(r"\$([^$]+)\$")


def mathml(latex: str) -> str:
    """A formula, which the browser typesets by itself."""
    # The converter's own text would leave a "<" bare. Its tree holds characters as entities, and
    # leaves the underscore of a name escaped.
    tree = convert_to_element(latex)
    for node in tree.iter():
        node.text = node.text and html.unescape(node.text).replace(r"\_", "_")
    return tostring(tree, encoding="unicode")


def _streamlit_s_own(state: StateInline, silent: bool) -> bool:
    """Read what Streamlit adds to Markdown: $mathematics$, an :icon: or a :colour[span]."""

    def emit(markup: str) -> None:
        if not silent:
            state.push("html_inline", "", 0).content = markup

    here: tuple[Any, ...] = state.src, state.pos, state.posMax
    if found := _MATHEMATICS.match(*here):
        emit(mathml(found[1]))
    elif found := _ICON.match(*here):
        emit("⚠" if found[1] == "warning" else "")
    elif found := _COLOUR.match(*here):
        if (end := state.md.helpers.parseLinkLabel(state, found.end() - 1)) < 0:
            return False
        inside = state.md.renderInline(state.src[found.end() : end])
        emit(f'<span class="{found[1]}">{inside}</span>')
        state.pos = end + 1
        return True
    else:
        return False
    state.pos = found.end()
    return True


_MARKDOWN = MarkdownIt("zero").enable(["escape", "entity", "emphasis", "backticks", "list"])
_MARKDOWN.inline.ruler.push("streamlit", _streamlit_s_own)


def inline(markdown: str) -> str:
    """A label or a caption."""
    return str(_MARKDOWN.renderInline(markdown))


def block(markdown: str) -> str:
    """Paragraphs and lists."""
    return str(_MARKDOWN.render(markdown))
