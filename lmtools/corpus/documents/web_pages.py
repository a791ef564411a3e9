"""HTML, parsed by lexbor. Markdown, notebooks and the chapters of EPUB are also read as HTML."""

import html
import re
from functools import cache
from typing import Any

from lmtools.corpus.documents import prose
from lmtools.corpus.dropped import (
    CODE,
    COMMENTS,
    CONTROLS,
    DISPLAYED_MATHS,
    FRONT_MATTER,
    HIDDEN,
    INLINE,
    MARKS,
    MARKUP,
    NAVIGATION,
    OUTSIDE_MAIN,
    RUBY,
    Dropped,
    count_letters,
)
from lmtools.symbols import UNK

# Marks a sentence end. The line ends of HTML source are only white space.
_BREAK = "\u2029"
_BLOCKS = (
    "p, div, br, hr, h1, h2, h3, h4, h5, h6, li, dt, dd, td, th, caption, figcaption, blockquote, section, article, "
    "aside, header, summary, details, address, legend, label, center, ul, ol, dl, table, main"
)
_CONTENT = ":is(main, [role=main]):not([hidden], main *, [role=main] *)"
_OUTSIDE_ARTICLES = ":not(main *, [role=main] *, article *, section *)"
# Hidden text that a click reveals, such as the answers of an FAQ. It is read.
_COLLAPSED = (
    "dd, [hidden=until-found], [role=tabpanel], [role=region], :is(h2, h3, h4, h5, h6, dt, button, label) + *, "
    + ", ".join(
        f"[class*={word} i], [class*={word} i] > *"
        for word in ("accordion", "answer", "collaps", "faq", "fold", "panel", "tab-", "toggle")
    )
)
# The elements to drop, in order: their selectors, the reason that is reported, and their replacement.
_DROPPED = (
    ("script[type^='math/tex;'], math[display=block], .math-display, .math.display, div.math, .katex-display, "
     "mjx-container[display=true], .MathJax_Display, .mwe-math-element-block", DISPLAYED_MATHS, _BREAK),
    ("script[type='math/tex'], math, .math, .katex, mjx-container, .MathJax, .mwe-math-element", INLINE, UNK),
    # Marp's slides are HTML inside a picture.
    ("script, style, template, noscript, svg:not(:has(foreignObject)), iframe, object, video, audio, canvas, "
     "button:not(:is(h2, h3, h4, h5, h6, dt) > *), select, textarea", CONTROLS, ""),
    (f"nav, footer, :is(header, aside){_OUTSIDE_ARTICLES}, [role=navigation], [role=banner], [role=contentinfo], "
     "[role=search], .toc, #toc, #TOC, .toctree-wrapper, .sphinxsidebar, #sidebar, #nav, .navbar, #header, #footer, "
     ".footer, .breadcrumb, .breadcrumbs, .pagination, .prev-next-area, .navbox, .mw-editsection",
     NAVIGATION, _BREAK),
    (f"[hidden]:not({_COLLAPSED}), [aria-hidden=true]:not({_COLLAPSED}), [style*='display:none']:not({_COLLAPSED}), "
     f"[style*='display: none']:not({_COLLAPSED}), del, x-s, x-strike", HIDDEN, ""),
    (".headerlink, .section-number, .header-section-number", NAVIGATION, ""),
    ("pre, xmp, .highlight:is(div, table, figure), .cell_output, .output_area, .jp-Cell-outputWrapper, .prompt",
     CODE, _BREAK),
    ("rt, rp, rtc", RUBY, ""),
    ("sup:has(a), a:has(> sup), .footnote-reference, .footnote-ref, .footnote-definition-label, .fn-bracket, "
     ".footnote-backref, .footnote-back, .footnote > .label, span.citation, [role=doc-noteref], .noteref", MARKS, ""),
)  # fmt: skip
# A parser opens each unclosed formatting element again in every later paragraph, which takes quadratic memory
# and strikes out the rest of a page after one `<s>`. Under another name, the element ends with its paragraph.
_FORMATTING = "(?=(?i:b|big|code|em|font|i|nobr|s|small|strike|strong|tt|u)[\\s/>])"
_RENAMINGS = ((re.compile(f"<{_FORMATTING}"), "<x-"), (re.compile(f"</{_FORMATTING}"), "</x-"))
# XHTML's `<script/>` is empty, where an HTML parser would take the rest of the page for the script.
_SELF_CLOSING = re.compile(r"<(?!br\b)([A-Za-z][\w:-]*)((?:\s[^<>]*)?)/>")
_CHARACTER_REFERENCE = re.compile(r"&#(?:[0-9]{5}|[xX][0-9A-Fa-f]{4});")
_COMMENT = re.compile("<!--(.*?)-->", re.DOTALL)
_TAG = re.compile("<[^<>]*>")


def decoded(markup: str) -> str:
    """The markup with character references such as `&#29356;` decoded, so that their letters can be counted."""
    return (
        _CHARACTER_REFERENCE.sub(lambda found: html.unescape(found[0]), markup) if "&#" in markup else markup
    )


@cache
def _with_hints(selectors: str) -> list[tuple[str, str]]:
    """Each selector of a comma-separated list, with its first tag, class, id or attribute, which a match needs."""
    parts = [""]
    for piece in selectors.split(", "):
        if parts[-1].count("(") > parts[-1].count(")"):
            parts[-1] += f", {piece}"
        else:
            parts.append(piece)
    return [
        (part, re.sub(r"^(?=\w)", "<", re.split(r"(?<=\w)[^\w-]", part)[0]).lstrip(".#[").lower())
        for part in parts[1:]
    ]


def _matching(root: Any, selectors: str, source: str) -> list[Any]:
    """The elements below `root` that match. For speed, a selector whose hint is not in `source` is not tried."""
    possible = [selector for selector, hint in _with_hints(selectors) if hint in source or hint[0] == ":"]
    # An element that two selectors match is listed twice.
    found = {element.mem_id: element for element in root.css(", ".join(possible))} if possible else {}
    return [element for key, element in found.items() if key != root.mem_id]


def _count_markup(markup: str, text: str, dropped: Dropped) -> None:
    """Count the letters that an element's `markup` has beyond its `text`: those of comments and attributes."""
    missing = count_letters(markup) - count_letters(text)
    if missing <= 0:
        return
    for comment in _COMMENT.findall(markup):
        missing -= count_letters(comment)
        dropped.add(COMMENTS, comment)
    tags = "\n".join(_TAG.findall(_COMMENT.sub("", markup)))
    if count_letters(tags) == missing:
        dropped.add(MARKUP, tags, items=int(missing > 0))


def _drop(element: Any, reason: str, replacement: str, dropped: Dropped) -> None:
    markup = element.html or ""
    # A line break after each tag keeps `Dropped` from taking the sentence that follows for code.
    dropped.add(reason, "" if markup.isascii() else markup.replace(">", ">\n"))
    element.replace_with(replacement)


def page_prose(page: str, dropped: Dropped) -> str:
    """The prose of an HTML page. The caller has counted its letters, as `counted_page` does."""
    from selectolax.lexbor import LexborHTMLParser

    if "/>" in page:
        page = _SELF_CLOSING.sub(r"<\1\2></\1>", page)
    for formatting, renamed in _RENAMINGS:
        page = formatting.sub(renamed, page)
    tree = LexborHTMLParser(page)
    root = tree.body
    if root is None:
        return ""
    if tree.head is not None and tree.head.child is not None:
        dropped.add(FRONT_MATTER, tree.head.html or "")
        tree.head.decompose()
    source = page.encode("ascii", "ignore").decode().lower()
    # Inner elements first, since dropping an outer one removes them too.
    for selector, reason, replacement in _DROPPED:
        for element in reversed(_matching(root, selector, source)):
            _drop(element, reason, replacement, dropped)
    for link in reversed(root.css("li > a[href^='#']:only-child")):
        if link.parent and link.parent.text(strip=True) == link.text(strip=True):
            _drop(link, NAVIGATION, "", dropped)
    _count_markup(tree.html or "", root.text(), dropped)
    for code in reversed(_matching(root, "x-code, x-tt, samp", source)):
        code.replace_with(prose.inline_code(code.text(), dropped))
    for superscript in _matching(root, "sup", source):
        superscript.insert_before(prose.SUPER_START)
        superscript.insert_after(prose.SUPER_END)
    for block in root.css(_BLOCKS):
        block.insert_before(_BREAK)
        block.insert_after(_BREAK)
    contents = {element.mem_id: element for element in root.css(_CONTENT)}.values()
    text = _BREAK.join(element.text() for element in contents or [root])
    for element in contents:
        element.replace_with("")
    if contents and root.text().strip():
        dropped.add(OUTSIDE_MAIN, root.text())
    return prose.resolve_superscripts(prose.unwrapped(text), dropped).replace(_BREAK, "\n")


def counted_page(page: str, dropped: Dropped) -> str:
    dropped.count_file_letters(decoded(page))
    return page
