"""PDF: the prose of its text layer."""

import io
import re

from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage

from lmtools.corpus.documents import prose
from lmtools.corpus.documents.pdf_fonts import UNKNOWN_GLYPH
from lmtools.corpus.documents.pdf_lines import Page, RunCollector, joined_runs
from lmtools.corpus.documents.pdf_margins import without_navigation
from lmtools.corpus.documents.pdf_overlays import without_annotations, without_copies
from lmtools.corpus.documents.pdf_paragraphs import NOTE_LABEL, paragraphs
from lmtools.corpus.dropped import MARKS, Dropped
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.cleaning import CleaningRule, cleaned
from lmtools.symbols import UNK

# If a larger share of the letters cannot be decoded, too few words are intact and the file is refused.
_MAX_UNKNOWN_SHARE = 1 / 3
_NOTE_LABELS = CleaningRule(MARKS, re.compile(rf"\n{NOTE_LABEL}"), (), "\n")
_ITEM_NUMBERS = CleaningRule(
    prose.SECTION_NUMBERS.reason, re.compile(r"\n[(（] ?\d{1,2} ?[)）](?! ?[ぁ-ゖ])"), (), "\n"
)
_SPACE_BESIDE_JAPANESE = re.compile(r" +(?=[^\x00-\x7f])| (?<=[^\x00-\x7f] ) *")
# A short heading may have a wide space between its letters.
_LETTER_SPACED = re.compile(r"(?<!\w)\w(?:\u3000\w)+(?!\w)")
_UNKNOWN_BULLET = re.compile(f"\n{UNKNOWN_GLYPH}(?!{UNKNOWN_GLYPH})")
_MATHS_SIGNS = "=<>^∀-⋿←-⇿\U0001d400-\U0001d7ff"
_FOREIGN_RUN = re.compile(f"[ -~α-ωΑ-Ω−′·×{_MATHS_SIGNS}]+")
_LOOKS_LIKE_FORMULA = re.compile(f"[\U0001d400-\U0001d7ff]|.[{_MATHS_SIGNS}].")


def _pages(content: bytes, dropped: Dropped) -> list[Page]:
    resources = PDFResourceManager()
    collector = RunCollector(resources, dropped)
    interpreter = PDFPageInterpreter(resources, collector)
    pages = []
    try:
        for page in PDFPage.get_pages(io.BytesIO(content)):
            interpreter.process_page(page)
            lines = joined_runs(without_annotations(without_copies(collector.take_runs(), dropped), dropped))
            left, bottom, right, top = page.mediabox
            width, height = abs(right - left), abs(top - bottom)
            pages.append(Page(lines, height, width) if page.rotate % 180 else Page(lines, width, height))
    except PDFEncryptionError:
        raise prose.Unreadable("is encrypted; save a copy without its password") from None
    if not pages:
        raise ValueError("it has no pages")
    unknown = collector.unknown_wide_letters
    if unknown > _MAX_UNKNOWN_SHARE * (unknown + dropped.letters_in_file):
        raise prose.NoText(
            f"has fonts that do not say what {unknown:,} of its letters are; export it again, or run OCR on it"
        )
    return pages


def prose_of(content: bytes, dropped: Dropped) -> str:
    pages = _pages(content, dropped)
    found = list(paragraphs(without_navigation(pages, dropped)))
    if not found:
        raise prose.NoText(
            "has no text layer that can be read, as with a scan or a figure; run OCR on it first"
        )
    dropped.add(prose.BLANK_PAGES, items=sum(not page.lines for page in pages))
    # A paragraph without Japanese is often a piece of a formula, a figure or code.
    kept = list(filter(JAPANESE.search, found))
    if not kept:
        raise prose.NoText("has no Japanese in its text layer; if its pages show some, run OCR on it first")
    dropped.add(prose.FOREIGN, items=len(found) - len(kept))
    text = cleaned("\n" + "\n".join(kept), [_NOTE_LABELS, _ITEM_NUMBERS], dropped)
    text = _FOREIGN_RUN.sub(
        lambda run: prose.formula(run[0], dropped) if _LOOKS_LIKE_FORMULA.search(run[0]) else run[0], text
    )
    text = re.sub(f"{UNKNOWN_GLYPH}+", UNK, _UNKNOWN_BULLET.sub("\n", text))
    text = _LETTER_SPACED.sub(lambda word: word[0].replace("\u3000", ""), text)
    # Justified text has spaces inside words. They go last, since a section number is recognised by its space.
    return _SPACE_BESIDE_JAPANESE.sub("", cleaned(text, [prose.SECTION_NUMBERS], dropped))
