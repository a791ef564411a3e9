"""Markdown and notebooks, converted to HTML by pulldown-cmark. The syntax of MyST and other dialects is removed."""

import html
import json
import re
from collections import Counter
from functools import cache
from urllib.parse import unquote

from lmtools.corpus.documents import prose, web_pages
from lmtools.corpus.dropped import (
    CODE,
    COMMENTS,
    DISPLAYED_MATHS,
    FRONT_MATTER,
    INLINE,
    MARKS,
    MARKUP,
    Dropped,
    count_letters,
)
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.cleaning import CleaningRule, cleaned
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
_UNSPOKEN = (
    CleaningRule(FRONT_MATTER, _FRONT_MATTER, ("---", "+++")),
    prose.TEX_DISPLAYS,
    CleaningRule(DISPLAYED_MATHS, re.compile(f"\n *{prose.TEX_ENVIRONMENT}"), ("\\begin{",), "\n\n"),
    # Removed before rendering, which would strip the backslashes of \[ and \(.
    CleaningRule(DISPLAYED_MATHS, re.compile(r"\n *\\\\?\[[^`。]{1,2000}?\\\\?\] *(?=\n)"), ("\\[",), "\n\n"),
    CleaningRule(INLINE, re.compile(r"\\\\?\([^`。ぁ-ゖ\n]{1,500}?\\\\?\)"), ("\\(",), html.escape(UNK)),
    CleaningRule(
        COMMENTS,
        re.compile(r"\n(?::end_tab:|\([\w:.-]+\)=|\+\+\+.*|% .*)(?=\n)"),
        (")=", "+++", "\n% ", ":end"),
    ),
    CleaningRule(MARKS, re.compile(r"\[-?@[\w:-]+[^\[\]\n]*\](?!\()"), ("[@", "[-@")),
)
_ROLE = re.compile(r"[{:]([a-z][a-z:_-]*)[}:]<code>([^<]*)</code>")
# The parser takes the words between two sums of money for a formula.
_BETWEEN_DOLLARS = re.compile(r'<span class="math math-inline">([^<\\]*[ぁ-ゖ。][^<\\]*)</span>')
_UNDEFINED_FOOTNOTE = CleaningRule(MARKS, re.compile(r"\[\^[^\]\s]+\]"), ("[^",))
# Marks the whole text as the page's main content, so that a <main> inside it does not hide the rest.
_MAIN = "<x-markdown role=main>"
_LINK_LABEL = re.compile(r"\n *\[[^\]\n]+\]: .*|\]\[[^\]\n]+\]")
_LINK_TARGET = re.compile(r'(?:href|src)="([^"]*%[^"]*)"')
# At the start of a line, each of these opens a raw HTML block that runs to its closing mark.
_RAW_BLOCK = re.compile(r"(?<=\n) {0,3}<(?:(script|pre|style|textarea)\b[^<>\n]*>?|!--|\?)", re.IGNORECASE)
# Authors often leave these open, and no text is lost by that.
_LAYOUT_TAGS = (
    "br|hr|img|input|wbr|col|source|track|embed|link|meta|p|li|dt|dd|tr|td|th|thead|tbody|table|ul|ol|dl|div|span"
    "|center|font|details|summary|b|i|u|a|rb|rt|rp|option|path|circle|rect|line"
)
_OTHER_TAG = re.compile(rf"<(?!(?:{_LAYOUT_TAGS})[\s/>])[a-z][\w:-]*[\s>]", re.IGNORECASE)
_TAG = re.compile(r"<(?P<slash>/?)(?P<name>[A-Za-z][\w:-]*)(?P<attributes>\s[^<>]*)?(?<!/)>")


def _without_directives(text: str, dropped: Dropped) -> str:
    """The text without the fences of directives that hold prose, such as notes. Fences of code stay for the parser."""
    # Each open fence, and whether it holds code.
    fences: list[tuple[str, bool]] = []

    def rewritten_fence(found: re.Match[str]) -> str:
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
        title = (rest if directive else rest.strip().partition(" ")[2]).strip()
        if is_code:
            kept = as_code + options
        else:
            kept = f"\n\n{indent}{title if JAPANESE.search(title) and directive != 'figure' else ''}\n"
        if count_letters(found[0]) > count_letters(kept):
            dropped.add_replaced(MARKUP, found[0], kept)
        return kept

    return _FENCE.sub(rewritten_fence, text)


def _without_unclosed_blocks(text: str) -> str:
    """The text without the opening tag of any script or comment that is never closed, which would swallow the rest."""
    lower = text.lower()
    last_end = cache(lower.rfind)

    def unless_unclosed(found: re.Match[str]) -> str:
        end = f"</{found[1].lower()}" if found[1] else "-->" if found[0].endswith("-") else "?>"
        return found[0] if last_end(end) > found.start() else found[1] or ""

    return _RAW_BLOCK.sub(unless_unclosed, text)


def _without_bare_tags(page: str) -> str:
    """The page with each tag that its paragraph does not close, as in `List<Object>`, turned into a word.

    An HTML parser would put the rest of the document inside that element.
    """
    open_tags: list[re.Match[str]] = []
    open_names: Counter[str] = Counter()
    unclosed = []
    for tag in _TAG.finditer(page):
        name = tag["name"].lower()
        if not tag["slash"]:
            open_tags.append(tag)
            open_names[name] += 1
        while tag["slash"] and open_names[name]:
            inner = open_tags.pop()
            open_names[inner["name"].lower()] -= 1
            if inner["name"].lower() == name:
                break
            unclosed.append(inner)
    bare = {tag.start() for tag in unclosed + open_tags if _OTHER_TAG.match(tag[0])}

    def as_word(tag: re.Match[str]) -> str:
        if tag.start() not in bare:
            return tag[0]
        return f"<wbr{tag['attributes']}>" if "=" in tag[0] else f" {tag[0][1:-1]} "

    return _TAG.sub(as_word, page) if bare else page


def _rendered(text: str, dropped: Dropped) -> str:
    from pyromark import Options
    from pyromark import html as render

    options = (
        Options.ENABLE_TABLES | Options.ENABLE_FOOTNOTES | Options.ENABLE_STRIKETHROUGH | Options.ENABLE_TASKLISTS
        | Options.ENABLE_HEADING_ATTRIBUTES | Options.ENABLE_MATH | Options.ENABLE_GFM
        | Options.ENABLE_WIKILINKS
    )  # fmt: skip
    page = render(_without_unclosed_blocks(text) if "<" in text else text, options=options)
    missing = count_letters(web_pages.decoded(text)) - count_letters(web_pages.decoded(page))
    if missing < 0:
        # The renderer repeats the names of footnotes, and the titles of links.
        dropped.letters_in_file -= missing
    elif missing:
        # The renderer drops the labels of links, and percent-encodes the Japanese in their targets.
        markup = "".join([*_LINK_LABEL.findall(text), *map(unquote, _LINK_TARGET.findall(page))])
        dropped.letters[MARKUP] += min(missing, count_letters(markup))
    return _without_bare_tags(page) if _OTHER_TAG.search(text) else page


def _body_html(markdown: str, dropped: Dropped) -> str:
    dropped.count_file_letters(web_pages.decoded(markdown))
    text = "\n" + cleaned(f"\n{markdown}\n", _UNSPOKEN, dropped)
    if ":::" in text or "`{" in text or "~{" in text:
        text = _without_directives(text, dropped)
    if "!!! " in text or "???" in text or '=== "' in text:
        text = _NOTE.sub(lambda note: f"\n\n{note[1] or ''}\n" + note[2].replace("\n    ", "\n"), text)
    page = cleaned(_rendered(text, dropped), [_UNDEFINED_FOOTNOTE], dropped)
    page = _BETWEEN_DOLLARS.sub(r"$\1$", page)
    if "}<code>" in page or ":<code>" in page:
        page = _ROLE.sub(
            lambda role: html.escape(prose.role_text(role[1], html.unescape(role[2]), dropped)), page
        )
    return page


def markdown_as_html(markdown: str, dropped: Dropped) -> str:
    return _MAIN + _body_html(markdown, dropped)


def notebook_as_html(notebook: str, dropped: Dropped) -> str:
    try:
        stored = json.loads(notebook)
        # Version 3 keeps its cells in worksheets.
        cells = [cell for sheet in stored.get("worksheets", [stored]) for cell in sheet["cells"]]
        texts = [(cell["cell_type"], "".join(cell.get("source", cell.get("input", "")))) for cell in cells]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise prose.Unreadable(
            f"is no notebook, or is damaged ({error}); save it again from Jupyter"
        ) from None
    pieces = []
    for kind, text in texts:
        if kind in ("markdown", "heading"):
            pieces.append(f"<div>{_body_html(text.encode(errors='ignore').decode(), dropped)}</div>")
        else:
            dropped.count_file_letters(text)
            dropped.add(CODE, text)
    return _MAIN + "".join(pieces)
