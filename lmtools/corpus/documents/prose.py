"""What all kinds of document share: inline code, raised text, broken lines, and tidying the result."""

import re
from itertools import pairwise

from lmtools.corpus.dropped import DISPLAYED_MATHS, INLINE, MARKS, MARKUP, RUBY, Dropped
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.cleaning import CleaningRule, cleaned
from lmtools.symbols import UNK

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
TEX_DISPLAYS = CleaningRule(DISPLAYED_MATHS, re.compile(r"\$\$[^$`。]{1,5000}\$\$"), ("$$",), "\n\n")
TEX_ENVIRONMENT = r"\\begin\{([a-zA-Z]+\*?)\}[^`。]{0,5000}?\\end\{\1\}"
# After one of these, a dotted number is a measure: 1.5 倍に, but 1.5 倍率の話.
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

# A reader puts raised text between these two, and a line break inside a paragraph as the third.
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
    """The cause and the remedy. The reader adds the file's name."""


class NoText(Unreadable):
    """A scan or a figure, which in a folder is passed over as any picture is."""


def inline_code(code: str, dropped: Dropped) -> str:
    """One name is a word. Anything else is an unknown word, so that its neighbours do not become an n-gram."""
    if len(code) <= _LONGEST_NAME and _NAME.fullmatch(code.strip()):
        return code.removesuffix("()").strip("$@.!")
    return formula(code, dropped)


def formula(source: str, dropped: Dropped) -> str:
    dropped.add(INLINE, source)
    return UNK


def role_text(role: str, content: str, dropped: Dropped) -> str:
    """What is said of a role of Sphinx or MyST, such as :ref:`the tour <tour>`."""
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
    """The author's line ends are no part of a paragraph. Only between Latin words do they stand for a space."""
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
    """Resolve each `LINE_BREAK`: it ends a sentence, unless the author only broke a line to fit its box."""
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
    """Of the lines without Japanese, only a term that stands alone stays, and only beside Japanese."""
    text = _UNKNOWNS.sub(UNK, cleaned(f"\n{prose}\n", _UNSPOKEN, dropped))
    has_japanese = JAPANESE.search(text) is not None
    lines = list(filter(None, map(str.strip, text.split("\n"))))
    kept = [line for line in lines if JAPANESE.search(line) or (has_japanese and _TERM.fullmatch(line))]
    dropped.add(FOREIGN, items=len(lines) - len(kept))
    return "\n".join(kept)
