"""Markdown and notebooks, to HTML by pulldown-cmark. What MyST and other dialects add is taken out around it."""

import html
import json
import re
from collections import Counter

from lmtools.corpus.documents import prose
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.cleaning import Rule, cleaned
from lmtools.symbols import UNK

_FRONT_MATTER = re.compile(
    r"\A\s*(---|\+\+\+) *\n(?=[\w#\"'-]+ *[:=]|#).*?\n(?:\1|\.\.\.) *(?=\n)", re.DOTALL
)
_FENCE = re.compile(
    r"\n(?P<indent>[ >]*)(?P<fence>`{3,}|~{3,}|:{3,}) *(?:\{(?P<directive>[a-z][\w:-]*)\})?(?P<rest>[^`\n]*)(?=\n)"
    r"(?P<options>\n *---\n(?:.*\n){1,20}? *---(?=\n)|(?:\n *:[\w-]+:.*)*)"
)
# MkDocs indents a note's text, which Markdown would take for code.
_NOTE = re.compile(r'\n *(?:!!!|\?\?\?\+?|===) +[\w -]*(?:"(.*)")?((?:\n+ {4}.*)+)')
_UNSAID = (
    Rule("front matter", _FRONT_MATTER, ("---", "+++")),
    prose.TEX_DISPLAYS,
    Rule(prose.DISPLAYED_MATHS, re.compile(f"\n *{prose.TEX_ENVIRONMENT}"), ("\\begin{",), "\n\n"),
    # Markdown would take the backslashes off.
    Rule(prose.DISPLAYED_MATHS, re.compile(r"\n *\\\\?\[[^`。]{1,2000}?\\\\?\] *(?=\n)"), ("\\[",), "\n\n"),
    Rule(prose.INLINE, re.compile(r"\\\\?\([^`。ぁ-ゖ\n]{1,500}?\\\\?\)"), ("\\(",), html.escape(UNK)),
    Rule(
        "labels and comments",
        re.compile(r"\n(?::end_tab:|\([\w:.-]+\)=|\+\+\+.*|% .*)(?=\n)"),
        (")=", "+++", "\n% ", ":end"),
    ),
    Rule(prose.MARKS, re.compile(r"\[-?@[\w:-]+[^\[\]\n]*\](?!\()"), ("[@", "[-@")),
)
_ROLE = re.compile(r"[{:]([a-z][a-z:_-]*)[}:]<code>([^<]*)</code>")
# The parser takes the words between two sums of money for a formula.
_BETWEEN_DOLLARS = re.compile(r'<span class="math math-inline">([^<\\]*[ぁ-ゖ。][^<\\]*)</span>')
_UNDEFINED_FOOTNOTE = Rule(prose.MARKS, re.compile(r"\[\^[^\]\s]+\]"), ("[^",))


def _without_directives(text: str) -> str:
    """Open the fences that hold prose, as a note's do. Those of code stay, for the parser."""
    # Each open fence, and whether it holds code.
    fences: list[tuple[str, bool]] = []

    def opened(found: re.Match[str]) -> str:
        indent, fence, directive, rest, options = found.groups()
        as_code = f"\n{indent}{fence.replace(':', '~')}"
        if fences and fence.startswith(fences[-1][0]) and not directive and not rest.strip():
            return (as_code if fences.pop()[1] else "\n") + options
        if fences and fences[-1][1]:
            return found[0]
        is_rst = directive == "eval-rst"
        is_code = bool(prose.CODE_DIRECTIVE.fullmatch(directive) or is_rst) if directive else fence[0] != ":"
        # R Markdown names a language in braces.
        is_code = is_code or directive in ("r", "python", "julia", "bash", "sql")
        fences.append((fence, is_code))
        if is_code:
            return as_code + options
        title = rest if directive else rest.strip().partition(" ")[2]
        return f"\n\n{indent}{title.strip() if JAPANESE.search(title) and directive != 'figure' else ''}\n"

    return _FENCE.sub(opened, text)


def as_html(markdown: str, dropped: Counter[str]) -> str:
    from pyromark import Options
    from pyromark import html as rendered

    text = "\n" + cleaned(f"\n{markdown}\n", _UNSAID, dropped)
    if ":::" in text or "`{" in text or "~{" in text:
        text = _without_directives(text)
    if "!!! " in text or "???" in text or '=== "' in text:
        text = _NOTE.sub(lambda note: f"\n\n{note[1] or ''}\n" + note[2].replace("\n    ", "\n"), text)
    options = (
        Options.ENABLE_TABLES | Options.ENABLE_FOOTNOTES | Options.ENABLE_STRIKETHROUGH | Options.ENABLE_TASKLISTS
        | Options.ENABLE_HEADING_ATTRIBUTES | Options.ENABLE_MATH | Options.ENABLE_GFM
        | Options.ENABLE_WIKILINKS
    )  # fmt: skip
    page = cleaned(rendered(text, options=options), [_UNDEFINED_FOOTNOTE], dropped)
    page = _BETWEEN_DOLLARS.sub(r"$\1$", page)
    if "}<code>" in page or ":<code>" in page:
        page = _ROLE.sub(
            lambda role: html.escape(prose.role_text(role[1], html.unescape(role[2]), dropped)), page
        )
    return page


def notebook_as_html(notebook: str, dropped: Counter[str]) -> str:
    try:
        stored = json.loads(notebook)
        # Version 3 keeps its cells in worksheets.
        cells = [cell for sheet in stored.get("worksheets", [stored]) for cell in sheet["cells"]]
        texts = ["".join(cell["source"]) for cell in cells if cell["cell_type"] in ("markdown", "heading")]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise prose.Unreadable(
            f"is no notebook, or is damaged ({error}); save it again from Jupyter"
        ) from None
    dropped[prose.CODE] += len(cells) - len(texts)
    return "".join(f"<div>{as_html(text.encode(errors='ignore').decode(), dropped)}</div>" for text in texts)
