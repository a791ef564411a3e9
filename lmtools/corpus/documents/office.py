"""Word, PowerPoint and Excel. Their libraries' own `text` would lose text boxes, insertions and formulas' places."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import Any

from lmtools.corpus.documents import prose
from lmtools.corpus.limits import MAX_UNPACKED_BYTES

_SKIPPED = {
    "rt": prose.RUBY,
    "del": prose.HIDDEN,
    "moveFrom": prose.HIDDEN,
    "footnoteReference": prose.MARKS,
    "endnoteReference": prose.MARKS,
}
_CODE_STYLE = re.compile(
    "source ?code|verbatim|preformatted|^code|コード|html書式付き|^html\\d*$", re.IGNORECASE
)
_CONTENTS_STYLE = re.compile("^toc|^目次", re.IGNORECASE)
_PAGE_PLACEHOLDERS = ("sldNum", "ftr", "hdr", "dt")
_FOOTNOTE_MARK = re.compile(r"[\d\s,*†)(\[\]（）※注-]+")


def _opened(content: bytes) -> io.BytesIO:
    """`zipfile` unpacks no more than the sizes that are listed."""
    stream = io.BytesIO(content)
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES >> 20
            raise prose.Unreadable(
                f"is over {limit} MiB when unpacked; split it, or take its pictures and films out"
            )
    stream.seek(0)
    return stream


def _property(element: Any, path: str, attribute: str = "val") -> str | None:
    """The value of the element at a path such as `pPr/pStyle`, if that is there, in any namespace."""
    found = element.find("/".join(f"{{*}}{name}" for name in path.split("/")))
    if found is None:
        return None
    return next((value for key, value in found.attrib.items() if key.rpartition("}")[2] == attribute), "")


class _Reader:
    """Both Word and PowerPoint have paragraphs `p` of runs `r` of text `t`. `styles` are Word's names, by id."""

    def __init__(self, dropped: Counter[str], styles: dict[str | None, str] | None = None) -> None:
        self._dropped = dropped
        self._styles = styles or {}
        # Text boxes are anchored inside a sentence, and are read after it.
        self._boxes: list[Any] = []

    def text(self, root: Any) -> str:
        texts = [self._text(root)]
        while self._boxes:
            texts.append(self._inside(self._boxes.pop(0)))
        return "\n".join(texts)

    def _inside(self, element: Any) -> str:
        return "".join(map(self._text, element))

    def _style(self, element: Any, path: str) -> str:
        style = _property(element, path)
        return self._styles.get(style, style or "")

    def _reason_to_drop(self, name: str, element: Any) -> str | None:
        if name == "p" and _CODE_STYLE.search(self._style(element, "pPr/pStyle")):
            return prose.CODE
        if name == "p" and _CONTENTS_STYLE.search(self._style(element, "pPr/pStyle")):
            return prose.NAVIGATION
        if name == "sp" and _property(element, "nvSpPr/nvPr/ph", "type") in _PAGE_PLACEHOLDERS:
            return prose.NAVIGATION
        if name == "r" and any(
            _property(element, f"rPr/{way}") in ("", "1", "true") for way in ("vanish", "strike")
        ):
            return prose.HIDDEN
        if name == "r" and _property(element, "rPr/vertAlign") == "superscript":
            return prose.MARKS if _FOOTNOTE_MARK.fullmatch(self._inside(element)) else None
        return _SKIPPED.get(name)

    def _text(self, element: Any) -> str:
        name = str(element.tag).rpartition("}")[2]
        if name == "t":
            return element.text or ""
        # A fallback says again what stands beside it.
        if name == "Fallback" or name.endswith("Pr"):
            return ""
        reason = self._reason_to_drop(name, element)
        if reason:
            self._dropped[reason] += 1
            return ""
        if name == "txbxContent":
            self._boxes.append(element)
            return ""
        if name == "oMathPara":
            self._dropped[prose.DISPLAYED_MATHS] += 1
            return "\n"
        if name == "oMath":
            return prose.formula(self._dropped)
        if name == "r" and _CODE_STYLE.search(self._style(element, "rPr/rStyle")):
            return prose.inline_code(self._inside(element), self._dropped)
        return self._inside(element) + {"p": "\n", "br": "\n", "cr": "\n", "tab": " "}.get(name, "")


def _related(part: Any, *kinds: str) -> Iterator[Any]:
    """The XML of the parts of these kinds that one refers to. Links to anything outside the file are left alone."""
    from docx.oxml import parse_xml

    for relation in part.rels.values():
        if not relation.is_external and relation.reltype.rpartition("/")[2] in kinds:
            yield parse_xml(relation.target_part.blob)


def prose_of_word(content: bytes, dropped: Counter[str]) -> str:
    import docx

    document = docx.Document(_opened(content))
    reader = _Reader(dropped, {style.style_id: style.name or "" for style in document.styles})
    dropped[prose.NAVIGATION] += len(list(_related(document.part, "header", "footer")))
    dropped["labels and comments"] += sum(map(len, _related(document.part, "comments")))
    parts = [document.element, *_related(document.part, "footnotes", "endnotes", "diagramData")]
    return "\n".join(map(reader.text, parts))


def prose_of_slides(content: bytes, dropped: Counter[str]) -> str:
    import pptx

    parts = []
    for slide in pptx.Presentation(_opened(content)).slides:
        parts += [slide.element, *_related(slide.part, "diagramData"), *_related(slide.part, "notesSlide")]
    return "\n".join(map(_Reader(dropped).text, parts))


def _rows(content: bytes) -> Iterator[list[Any]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(_opened(content))
    for name in book.sheet_names:
        yield from book.get_sheet_by_name(name).to_python()


def prose_of_sheets(content: bytes, dropped: Counter[str]) -> str:
    cells = [cell for row in _rows(content) for cell in row if cell != ""]
    texts = [cell for cell in cells if isinstance(cell, str)]
    dropped["cells of numbers and dates"] += len(cells) - len(texts)
    return "\n".join(texts).replace("\r", "")


def rows_of_sheets(content: bytes, dropped: Counter[str]) -> str:
    """Each cell ends in a tab."""

    def text(cell: Any) -> str:
        return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())

    return "\n".join("".join(f"{text(cell)}\t" for cell in row) for row in _rows(content))
