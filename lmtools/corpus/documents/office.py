"""Word, PowerPoint and Excel, read from their XML.

The usual libraries lose text boxes, tracked insertions and the positions of formulas. They also refuse a file
that has macros or lacks one of its pictures.
"""

import io
import re
from collections import deque
from collections.abc import Iterator
from typing import Any

from lmtools.corpus.documents import prose
from lmtools.corpus.documents.zipped import Package, local_name
from lmtools.corpus.dropped import (
    CODE,
    COMMENTS,
    COPIES,
    DISPLAYED_MATHS,
    HIDDEN,
    MARKS,
    MARKUP,
    NAVIGATION,
    RUBY,
    Dropped,
    sentences_in,
)
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.cleaning import CleaningRule, cleaned

_SKIPPED = {
    "rt": RUBY,
    "rPh": RUBY,
    "del": HIDDEN,
    "moveFrom": HIDDEN,
    "footnoteReference": MARKS,
    "endnoteReference": MARKS,
    "Fallback": COPIES,
}
_SPECIAL_CHARACTERS = {"br": prose.LINE_BREAK, "cr": prose.LINE_BREAK, "tab": " ", "noBreakHyphen": "-"}
_CODE_STYLE = re.compile(
    r"source ?code|verbatim|preformatted|^code|^html\d*$|html ?書式付き"
    "|(?:^|[^ァ-ヺ]|ソース|サンプル|プログラム)コード",
    re.IGNORECASE,
)
_CONTENTS_STYLE = re.compile("^toc|^目次", re.IGNORECASE)
_PAGE_PLACEHOLDERS = ("sldNum", "ftr", "hdr", "dt")
# These enclose a field's instructions, which may span runs and so are removed only once the paragraph is complete.
_FIELD, _FIELD_END = "\ufdd5", "\ufdd6"
_FIELDS = (
    # Older Word writes ruby as the field EQ \o\ad(\s\up 9(reading),base).
    CleaningRule(
        RUBY,
        re.compile(
            rf"{_FIELD}\s*EQ[^{_FIELD_END}]*?\\up ?\d+\([^()]*\)[,;]([^{_FIELD_END}]*)\)\s*{_FIELD_END}"
        ),
        (_FIELD,),
        lambda field: field[1],
    ),
    CleaningRule(MARKUP, re.compile(f"{_FIELD}[^{_FIELD_END}]*{_FIELD_END}"), (_FIELD,)),
)
# What Excel writes before a comment: a notice for older versions, or the author's name on a line of its own.
_COMMENT_PREFIX = CleaningRule(
    MARKUP, re.compile(r"\A\[.*?\n(?:コメント|Comment):|\A[^\n。]{1,30}:\n", re.DOTALL)
)
_FIGURES = ("diagramData", "chart")


def _attribute(element: Any, name: str = "val") -> str:
    """An attribute in any namespace, or "" if it or the element is missing."""
    attributes = () if element is None else element.attrib.items()
    return next((value for key, value in attributes if key.rpartition("}")[2] == name), "")


def _all_text(element: Any) -> str:
    return "".join(element.itertext())


class _PartReader:
    """Turns the XML parts of an Office file into text. `styles` maps Word's style ids to their names.

    All three formats have paragraphs `p`, which hold runs `r`, which hold text `t`.
    """

    def __init__(self, package: Package, dropped: Dropped, styles: dict[str, str] | None = None) -> None:
        self._package = package
        self._dropped = dropped
        self._styles = styles or {}
        # Text boxes are anchored inside a sentence, and are read after it.
        self._boxes: deque[Any] = deque()
        self._word_art: list[str] = []

    def root_of(self, part: str) -> Any:
        root = self._package.xml(part)
        self._dropped.count_file_letters(_all_text(root))
        return root

    def text(self, part: str) -> str:
        """The text of a part, and then that of its SmartArt and charts."""
        texts = [self.inside(self.root_of(part))]
        while self._boxes:
            texts.append(self.inside(self._boxes.popleft()))
        texts += self._word_art
        self._word_art = []
        return "\n".join([*texts, *map(self.text, self._package.related(part, *_FIGURES).values())])

    def inside(self, element: Any) -> str:
        return "".join(map(self._text, element))

    def _style(self, element: Any) -> str:
        style = _attribute(element)
        return self._styles.get(style, style)

    def _drop(self, reason: str, element: Any) -> str:
        self._dropped.add(reason, _all_text(element))
        return ""

    def _paragraph(self, paragraph: Any) -> str:
        style = self._style(paragraph.find("{*}pPr/{*}pStyle"))
        reason = CODE if _CODE_STYLE.search(style) else NAVIGATION if _CONTENTS_STYLE.search(style) else None
        # A style's name is only a hint, so a paragraph that holds a sentence is kept.
        if reason and not sentences_in(_all_text(paragraph)):
            return self._drop(reason, paragraph)
        text = cleaned(self.inside(paragraph).replace(_FIELD_END + _FIELD, ""), _FIELDS, self._dropped)
        return prose.resolve_line_breaks(prose.resolve_superscripts(text, self._dropped)) + "\n"

    def _run(self, run: Any) -> str:
        properties = run.find("{*}rPr")
        if properties is None:
            return self.inside(run)
        # Word has an element for each property, and PowerPoint an attribute.
        children = {local_name(child): child for child in properties}
        is_struck = properties.get("strike", "noStrike") != "noStrike"
        if is_struck or any(
            _attribute(children[child]) in ("", "1", "true", "on")
            for child in children.keys() & {"vanish", "strike", "dstrike"}
        ):
            return self._drop(HIDDEN, run)
        text = self.inside(run)
        if (
            _attribute(children.get("vertAlign")) == "superscript"
            or properties.get("baseline", "0")[0] not in "0-"
        ):
            return prose.SUPER_START + text + prose.SUPER_END
        if (
            "rStyle" in children
            and _CODE_STYLE.search(self._style(children["rStyle"]))
            and not sentences_in(text)
        ):
            return prose.inline_code(text, self._dropped)
        return text

    def _text(self, element: Any) -> str:
        name = local_name(element)
        if name == "t":
            # In SmartArt, `t` holds paragraphs.
            return (element.text or "") + self.inside(element)
        if name == "r":
            return self._run(element)
        if name == "p":
            return self._paragraph(element)
        if name == "instrText":
            return _FIELD + (element.text or "") + _FIELD_END
        if name == "fldChar":
            # Keeps the instructions of two fields apart.
            return "\ufeff"
        if name in _SKIPPED:
            return self._drop(_SKIPPED[name], element)
        if name == "sp" and _attribute(element.find("{*}nvSpPr/{*}nvPr/{*}ph"), "type") in _PAGE_PLACEHOLDERS:
            return self._drop(NAVIGATION, element)
        if name == "oMathPara":
            return self._drop(DISPLAYED_MATHS, element) + "\n"
        if name == "oMath":
            return prose.formula(_all_text(element), self._dropped)
        if name == "txbxContent":
            self._boxes.append(element)
            return ""
        if name == "textpath":
            self._dropped.count_file_letters(element.get("string", ""))
            self._word_art.append(element.get("string", ""))
        if name in ("pPr", "rPr"):
            return ""
        if element.text and JAPANESE.search(element.text):
            # Japanese outside `t`, such as the data of a chart.
            self._dropped.add(MARKUP, element.text)
        return self.inside(element) + _SPECIAL_CHARACTERS.get(name, "")


def _main_part(package: Package) -> str:
    for part in package.related("", "officeDocument").values():
        return part
    raise ValueError("it names no main part")


def prose_of_word(content: bytes, dropped: Dropped) -> str:
    package = Package(content)
    document = _main_part(package)
    styles = {
        _attribute(style, "styleId"): _attribute(style.find("{*}name"))
        for part in package.related(document, "styles").values()
        if part in package
        for style in package.xml(part).iterfind("{*}style")
    }
    reader = _PartReader(package, dropped, styles)
    for part in package.related(document, "header", "footer").values():
        dropped.add(NAVIGATION, _all_text(reader.root_of(part)))
    for part in package.related(document, "comments").values():
        for comment in reader.root_of(part):
            dropped.add(COMMENTS, _all_text(comment))
    for part in package.related(document, "aFChunk").values():
        # A file that Word merges in when it opens this one. It is counted, so that it is reported as lost.
        dropped.count_file_letters(package.read(part).decode(errors="ignore"))
    notes = package.related(document, "footnotes", "endnotes").values()
    return "\n".join(map(reader.text, [document, *notes])).replace("\ufeff", "")


def prose_of_slides(content: bytes, dropped: Dropped) -> str:
    package = Package(content)
    deck = _main_part(package)
    slides = package.related(deck, "slide")
    parts = []
    for entry in package.xml(deck).iterfind("{*}sldIdLst/{*}sldId"):
        slide = slides[next(value for key, value in entry.attrib.items() if key.endswith("}id"))]
        parts += [slide, *package.related(slide, "notesSlide").values()]
    return "\n".join(map(_PartReader(package, dropped).text, parts))


def _sheets(content: bytes) -> Iterator[list[list[Any]]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name in book.sheet_names:
        yield book.get_sheet_by_name(name).to_python()


def prose_of_sheets(content: bytes, dropped: Dropped) -> str:
    package = Package(content)
    cells = [cell for sheet in _sheets(content) for row in sheet for cell in row if cell != ""]
    texts = [cell.replace("\r", "") for cell in cells if isinstance(cell, str)]
    dropped.add("cells of numbers and dates", items=len(cells) - len(texts))
    dropped.count_file_letters("".join(texts))
    texts = [
        prose.resolve_line_breaks(text.replace("\n", prose.LINE_BREAK)) if "\n" in text else text
        for text in texts
    ]
    reader = _PartReader(package, dropped)
    for sheet in package.related(_main_part(package), "worksheet", "chartsheet").values():
        texts += map(reader.text, package.related(sheet, "drawing").values())
        for part in package.related(sheet, "comments").values():
            root = reader.root_of(part)
            dropped.add(MARKUP, "".join(map(_all_text, root.iterfind("{*}authors"))))
            texts += [
                cleaned(reader.inside(each), [_COMMENT_PREFIX], dropped)
                for each in root.iterfind(".//{*}comment")
            ]
    return "\n".join(texts)


def rows_of_sheets(content: bytes, dropped: Dropped) -> str:
    """A workbook as tab-separated text: each cell ends in a tab, and a form feed stands between sheets."""

    def text(cell: Any) -> str:
        return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())

    Package(content)  # Checks the size.
    return "\f".join(
        "\n".join("".join(f"{text(cell)}\t" for cell in row) for row in sheet) for sheet in _sheets(content)
    )
