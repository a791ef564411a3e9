"""What all kinds of document share: the names of what is dropped, inline code, and tidying the lines."""

import re
from collections import Counter

from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.cleaning import Rule, cleaned
from lmtools.symbols import UNK

CODE = "code blocks"
DISPLAYED_MATHS = "displayed formulas"
INLINE = "formulas and code inside sentences, now <unk>"
MARKS = "footnote marks"
NAVIGATION = "navigation, page heads and numbers"
RUBY = "ruby"
HIDDEN = "hidden or deleted text"
BLANK_PAGES = "pages without text"
UNKNOWN_LETTERS = "letters whose font does not say what they are"
FOREIGN = "lines without Japanese"

# Directives of Sphinx and MyST whose content is no prose.
CODE_DIRECTIVE = re.compile(
    "code.*|sourcecode|.*include|math|toctree|raw|mermaid|graphviz|uml|plantuml|doctest|test.*|ipython.*|jupyter.*"
    "|parsed-literal|bibliography|index|meta|highlight|contents|tableofcontents|auto.*|plot|image|csv-table"
)
_NAME = re.compile(r"[$@.#-]{0,2}_*[^\W_]\w*(?:[.#-]\w+){0,3}(?:\(\)|\+\+|#|!)?|[^\x00-\x7f]+")
_LONGEST_NAME = 40
_TERM = re.compile(r"[A-Za-z][A-Za-z0-9.&+#/-]+(?: [A-Za-z0-9.&+#/-]+){0,2}")
_BETWEEN_LATIN = re.compile(r"\n(?<=[!-~]\n)(?=[!-~])")
# What MathJax would find. A sum of money has no letter, or has Japanese before the next sign.
TEX_DISPLAYS = Rule(DISPLAYED_MATHS, re.compile(r"\$\$[^$`。]{1,5000}\$\$"), ("$$",), "\n\n")
TEX_ENVIRONMENT = r"\\begin\{([a-zA-Z]+\*?)\}[^`。]{0,5000}?\\end\{\1\}"
SECTION_NUMBERS = Rule(
    "numbers of sections and items",
    re.compile(r"\n *(?:\d+(?:-\d+)*[.．)](?!\d)|\d+(?:[.．]\d+)+[.．]?\s(?![^\n]*。))"),
    (),
    "\n",
)
_UNSAID = (
    TEX_DISPLAYS,
    Rule(DISPLAYED_MATHS, re.compile(r"\\\[[^。\n]{1,2000}?\\\]"), ("\\[",), "\n"),
    Rule(INLINE, re.compile(r"\\\([^。\n]{1,500}?\\\)"), ("\\(",), UNK),
    Rule(INLINE, re.compile(r"\$(?=[^$\n]*[A-Za-z\\])[^$\nぁ-ゖ。]{1,500}\$(?![0-9])"), ("$",), UNK),
    Rule(DISPLAYED_MATHS, re.compile(TEX_ENVIRONMENT), ("\\begin{",), "\n"),
    Rule("tags of templates", re.compile(r"\{\{[^{}\n]*\}\}|\{%[^\n]*?%\}"), ("{{", "{%"), " "),
    SECTION_NUMBERS,
)
_UNKNOWNS = re.compile(rf"{UNK}(?:[ ,、]*{UNK})+")


class Unreadable(Exception):
    """The cause and the remedy. The reader adds the file's name."""


class NoText(Unreadable):
    """A scan or a figure, which in a folder is passed over as any picture is."""


def inline_code(code: str, dropped: Counter[str]) -> str:
    """One name is a word. Anything else is an unknown word, so that its neighbours do not become an n-gram."""
    if len(code) <= _LONGEST_NAME and _NAME.fullmatch(code.strip()):
        return code.removesuffix("()").strip("$@.!")
    return formula(dropped)


def formula(dropped: Counter[str]) -> str:
    dropped[INLINE] += 1
    return UNK


def role_text(role: str, content: str, dropped: Counter[str]) -> str:
    """What is said of a role of Sphinx or MyST, such as :ref:`the tour <tour>`."""
    if (
        role.startswith(("cite", "foot"))
        or role.endswith(("label", "_tab"))
        or role in ("sup", "width", "height")
    ):
        dropped[MARKS] += 1
        return ""
    shown = re.sub(r"\s*<[^<>]*>$|%s", "", content) if role != "ruby" else content.partition("<")[0]
    if role in ("math", "eq", "eqref") or (role in ("ref", "numref", "doc") and shown == content):
        return formula(dropped)
    return shown if JAPANESE.search(shown) or shown != content else inline_code(shown, dropped)


def unwrapped(text: str) -> str:
    """The author's line ends are no part of a paragraph. Only between Latin words do they stand for a space."""
    lines = [line.strip(" \t") for line in text.split("\n")]
    return _BETWEEN_LATIN.sub(" ", "\n".join(filter(None, lines))).replace("\n", "")


def tidied(prose: str, dropped: Counter[str]) -> str:
    """Of the lines without Japanese, only a term that stands alone stays, and only beside Japanese."""
    text = _UNKNOWNS.sub(UNK, cleaned(f"\n{prose}\n", _UNSAID, dropped))
    has_japanese = JAPANESE.search(text) is not None
    lines = list(filter(None, map(str.strip, text.split("\n"))))
    kept = [line for line in lines if JAPANESE.search(line) or (has_japanese and _TERM.fullmatch(line))]
    dropped[FOREIGN] += len(lines) - len(kept)
    return "\n".join(kept)
