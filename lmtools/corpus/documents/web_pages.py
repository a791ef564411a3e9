"""HTML, parsed by lexbor. Markdown and notebooks come this way too."""

import re
from collections import Counter
from functools import cache
from typing import Any

from lmtools.corpus.documents import prose
from lmtools.symbols import UNK

# Ends a sentence, where the source's own line ends do not.
_BREAK = "\u2029"
_BLOCKS = (
    "p, div, br, hr, h1, h2, h3, h4, h5, h6, li, dt, dd, td, th, caption, figcaption, blockquote, section, article, "
    "aside, header, summary, details, address, legend, label, center, ul, ol, dl, table"
)
_CONTENT = "main, [role=main]"
_OUTSIDE_ARTICLES = ":not(main *, [role=main] *, article *, section *)"
# In order: the elements, why they go, and what stands in their place.
_DROPPED = (
    ("script[type^='math/tex;'], math[display=block], .math-display, .math.display, div.math, .katex-display, "
     "mjx-container[display=true], .MathJax_Display, .mwe-math-element-block", prose.DISPLAYED_MATHS, _BREAK),
    ("script[type='math/tex'], math, .math, .katex, mjx-container, .MathJax, .mwe-math-element", prose.INLINE, UNK),
    # Marp's slides are HTML inside a picture.
    ("script, style, template, noscript, svg:not(:has(foreignObject)), iframe, object, video, audio, canvas, button, "
     "select, textarea", "scripts, styles and controls", ""),
    ("[hidden], [aria-hidden=true], [style*='display:none'], [style*='display: none'], del, s, strike",
     prose.HIDDEN, ""),
    (f"nav, footer, :is(header, aside){_OUTSIDE_ARTICLES}, [role=navigation], [role=banner], [role=contentinfo], "
     "[role=search], .toc, #toc, #TOC, .toctree-wrapper, .sphinxsidebar, #sidebar, #nav, .navbar, #header, #footer, "
     ".footer, .breadcrumb, .breadcrumbs, .pagination, .prev-next-area, .navbox, .mw-editsection",
     prose.NAVIGATION, _BREAK),
    (".headerlink, .section-number, .header-section-number", prose.NAVIGATION, ""),
    ("pre, xmp, .highlight:is(div, table, figure), .cell_output, .output_area, .jp-Cell-outputWrapper, .prompt",
     prose.CODE, _BREAK),
    ("rt, rp, rtc", prose.RUBY, ""),
    ("sup:has(a), a:has(> sup), .footnote-reference, .footnote-ref, .footnote-definition-label, .fn-bracket, "
     ".footnote-backref, .footnote-back, .footnote > .label, span.citation, [role=doc-noteref]", prose.MARKS, ""),
)  # fmt: skip


@cache
def _with_hints(selectors: str) -> list[tuple[str, str]]:
    """Each selector with what a page must hold to match it: its first tag, class, id or attribute."""
    parts = re.split(r", (?![^(]*\))", selectors)
    return [
        (part, re.sub(r"^(?=\w)", "<", re.split(r"(?<=\w)[^\w-]", part)[0]).lstrip(".#[").lower())
        for part in parts
    ]


def _matching(root: Any, selectors: str, source: str) -> list[Any]:
    """Searching the page's source is far quicker than trying each selector on each element."""
    possible = [selector for selector, hint in _with_hints(selectors) if hint in source or hint[0] == ":"]
    return list(root.css(", ".join(possible))) if possible else []


def prose_of(html: str, dropped: Counter[str]) -> str:
    from selectolax.lexbor import LexborHTMLParser

    page = LexborHTMLParser(html)
    root = page.css_first(_CONTENT) or page.body
    if root is None:
        return ""
    dropped[prose.NAVIGATION] += root.tag != "body"
    source = html.encode("ascii", "ignore").decode().lower()
    # Inner elements first, since they go with the outer ones.
    for selector, reason, replacement in _DROPPED:
        for element in reversed(_matching(root, selector, source)):
            if element.mem_id != root.mem_id:
                element.replace_with(replacement)
                dropped[reason] += 1
    for link in reversed(root.css("li > a[href^='#']:only-child")):
        if link.parent and link.parent.text(strip=True) == link.text(strip=True):
            link.replace_with("")
            dropped[prose.NAVIGATION] += 1
    for code in reversed(root.css("code, tt, samp")):
        code.replace_with(prose.inline_code(code.text(), dropped))
    for block in root.css(_BLOCKS):
        block.insert_before(_BREAK)
        block.insert_after(_BREAK)
    return prose.unwrapped(root.text()).replace(_BREAK, "\n")
