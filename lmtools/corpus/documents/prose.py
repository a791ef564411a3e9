"""What the readers of all documents share: inline code, superscripts, line breaks and the final clean-up."""

import re
from itertools import pairwise

from lmtools.corpus.dropped import DISPLAYED_MATHS, INLINE, MARKS, MARKUP, RUBY, Dropped
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.cleaning import CleaningRule, cleaned
from lmtools.symbols import UNK

BLANK_PAGES = "pages without text"
UNKNOWN_LETTERS = "letters whose font does not say what they are"
FOREIGN = "lines without Japanese"

# Directives of Sphinx and MyST whose content is not prose.
CODE_DIRECTIVE = re.compile(
    "code.*|sourcecode|.*include|math|toctree|raw|mermaid|graphviz|uml|plantuml|doctest|test.*|ipython.*|jupyter.*"
    "|parsed-literal|bibliography|index|meta|highlight|contents|tableofcontents|auto.*|plot|image|csv-table"
)
_NAME = re.compile(r"[$@.#-]{0,2}_*[^\W_]\w*(?:[.#-]\w+){0,3}(?:\(\)|\+\+|#|!)?|[^\x00-\x7f]+")
_LONGEST_NAME = 40
_TERM = re.compile(r"[A-Za-z][A-Za-z0-9.&+#/-]+(?: [A-Za-z0-9.&+#/-]+){0,2}")
_BETWEEN_LATIN = re.compile(r"\n(?<=[!-~]\n)(?=[!-~])")
# Formulas as MathJax finds them. Between the $ signs of two prices there is no Latin letter, or there is Japanese.
TEX_DISPLAYS = CleaningRule(DISPLAYED_MATHS, re.compile(r"\$\$[^$`。]{1,5000}\$\$"), ("$$",), "\n\n")
TEX_ENVIRONMENT = r"\\begin\{([a-zA-Z]+\*?)\}[^`。]{0,5000}?\\end\{\1\}"
# Before a unit, 1.5 is a quantity (1.5 倍に). Otherwise it may be a section number (1.5 倍率の話).
_UNIT = (
    r"(?:[倍割万億兆円秒分日年人件個回歳度点]|時間|週間|か月|[キミ][ロリ]|メートル|グラム|ポイント|パーセント)+"
    r"(?:[ぁ-ゖ\W]|以[上下内]|程度|未満|前後|[増減])|[%％℃]|(?:[kcm]?[mgsL]|[kKMGT](?:B|Hz|W))(?![A-Za-z])"
)
SECTION_NUMBERS = CleaningRule(
    "numbers of sections and items",
    re.compile(rf"\n *(?:\d+(?:-\d+)*[.．)](?!\d)|\d+(?:[.．]\d+)+[.．]?\s(?![^\n]*。|{_UNIT}))"),
    (),
    "\n",
)
_UNSPOKEN = (
    TEX_DISPLAYS,
    CleaningRule(DISPLAYED_MATHS, re.compile(r"\\\[[^。\n]{1,2000}?\\\]"), ("\\[",), "\n"),
    CleaningRule(INLINE, re.compile(r"\\\([^。\n]{1,500}?\\\)"), ("\\(",), UNK),
    CleaningRule(INLINE, re.compile(r"\$(?=[^$\n]*[A-Za-z\\])[^$\nぁ-ゖ。]{1,500}\$(?![0-9])"), ("$",), UNK),
    CleaningRule(DISPLAYED_MATHS, re.compile(TEX_ENVIRONMENT), ("\\begin{",), "\n"),
    CleaningRule("tags of templates", re.compile(r"\{\{[^{}\n]*\}\}|\{%[^\n]*?%\}"), ("{{", "{%"), " "),
    SECTION_NUMBERS,
)
_UNKNOWNS = re.compile(rf"{UNK}(?:[ ,、]*{UNK})+")

# Noncharacters with which a reader marks a superscript, and a line break inside a paragraph.
SUPER_START, SUPER_END, LINE_BREAK = "\ufdd2", "\ufdd3", "\ufdd4"
_SUPERSCRIPT = re.compile(
    f"(?P<unit>[mｍ](?<![A-Za-z]{{2}}.))?{SUPER_START}(?P<text>[^{SUPER_START}{SUPER_END}]*){SUPER_END}"
)
_FOOTNOTE_MARK = re.compile(r"[\d\s,*＊†‡)(\[\]（）※注-]+")
_ENDS_A_SENTENCE = re.compile(r"[。．.！!？?：:】]\s*$|^\s*$")
_ENDS_NO_SENTENCE = re.compile(r"(?:[、，「（]|[^ぁ-ゖ][はがをにのとでもへや])\s*$")
BULLET = re.compile(r"\s*(?:[•・●○◦■□▪▶►◆◇※✓➢\ue000-\uf8ff①-⑳–-]|\(?\d+[.)．] |[（(][\d一-九a-z]{1,2}[)）])")
STARTS_NO_SENTENCE = re.compile("[をんっゃゅょッャュョァィゥェォー、。，．」）]|[ぁ-ゖ]{1,2}[。．]")
_SHORTEST_WRAPPED_LINE = 10


class Unreadable(Exception):
    """A document cannot be read. The message gives the cause and the remedy, and `Kind` adds the file's name."""


class NoText(Unreadable):
    """A document has no text to read. `Kind` reports this as `NoTextError`."""


def inline_code(code: str, dropped: Dropped) -> str:
    """Inline code as a word if it is one identifier, else as <unk>, so that its neighbours do not form an n-gram."""
    if len(code) <= _LONGEST_NAME and _NAME.fullmatch(code.strip()):
        return code.removesuffix("()").strip("$@.!")
    return formula(code, dropped)


def formula(source: str, dropped: Dropped) -> str:
    dropped.add(INLINE, source)
    return UNK


def role_text(role: str, content: str, dropped: Dropped) -> str:
    """The spoken text of a Sphinx or MyST role, such as `the tour` for :ref:`the tour <tour>`."""
    if (
        role.startswith(("cite", "foot"))
        or role.endswith(("label", "_tab"))
        or role in ("sup", "width", "height")
    ):
        dropped.add(MARKS, content)
        return ""
    shown = re.sub(r"\s*<[^<>]*>$|%s", "", content) if role != "ruby" else content.partition("<")[0]
    if role in ("math", "eq", "eqref") or (role in ("ref", "numref", "doc") and shown == content):
        return formula(content, dropped)
    if JAPANESE.search(content.removeprefix(shown)):
        dropped.add_replaced(RUBY if role == "ruby" else MARKUP, content, shown)
    return shown if JAPANESE.search(shown) or shown != content else inline_code(shown, dropped)


def unwrapped(text: str) -> str:
    """A paragraph with its lines joined. A line end becomes a space only between two ASCII characters."""
    lines = [line.strip(" \t") for line in text.split("\n")]
    return _BETWEEN_LATIN.sub(" ", "\n".join(filter(None, lines))).replace("\n", "")


def resolve_superscripts(text: str, dropped: Dropped) -> str:
    """The text with its marked superscripts resolved: the power of a unit stays, and a footnote mark is dropped."""

    def resolved(found: re.Match[str]) -> str:
        unit, superscript = found["unit"] or "", found["text"]
        if unit and superscript in ("2", "3", "２", "３"):
            return unit + "²³"[int(superscript) - 2]
        if not _FOOTNOTE_MARK.fullmatch(superscript):
            return unit + superscript
        dropped.add(MARKS, superscript)
        return unit

    if SUPER_START not in text:
        return text
    text = _SUPERSCRIPT.sub(resolved, text.replace(SUPER_END + SUPER_START, ""))
    return text.replace(SUPER_START, "").replace(SUPER_END, "")


def resolve_line_breaks(paragraph: str) -> str:
    """A paragraph with each `LINE_BREAK` as a line end, or removed where it only wraps a sentence."""
    lines = paragraph.split(LINE_BREAK)
    last_with_stop = paragraph.count(LINE_BREAK, 0, paragraph.rfind("。") + 1)
    pieces = [lines[0]]
    for number, (line, following) in enumerate(pairwise(lines), 1):
        is_wrapped = len(line) >= _SHORTEST_WRAPPED_LINE and number <= last_with_stop
        runs_on = is_wrapped or _ENDS_NO_SENTENCE.search(line) or STARTS_NO_SENTENCE.match(following.lstrip())
        if (
            runs_on
            and following.strip()
            and not _ENDS_A_SENTENCE.search(line)
            and not BULLET.match(following)
        ):
            pieces[-1] = unwrapped(f"{pieces[-1]}\n{following.lstrip()}")
        else:
            pieces.append(following)
    return "\n".join(pieces)


def tidied(prose: str, dropped: Dropped) -> str:
    """The prose without leftover TeX, template tags, section numbers and lines that have no Japanese.

    A line that is only a short Latin term stays, if the document has any Japanese.
    """
    text = _UNKNOWNS.sub(UNK, cleaned(f"\n{prose}\n", _UNSPOKEN, dropped))
    has_japanese = JAPANESE.search(text) is not None
    lines = list(filter(None, map(str.strip, text.split("\n"))))
    kept = [line for line in lines if JAPANESE.search(line) or (has_japanese and _TERM.fullmatch(line))]
    dropped.add(FOREIGN, items=len(lines) - len(kept))
    return "\n".join(kept)
