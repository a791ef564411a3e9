"""The list that `--user-dict`, `--lexicon` and `add` take: a term, and perhaps its reading, POS and a like word."""

import csv
import logging
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from lmtools.corpus.containers.tables import column_key, tab_cells
from lmtools.corpus.documents.kinds import SHEET_ROWS
from lmtools.corpus.limits import MAX_WORD_BYTES
from lmtools.corpus.normalise import INVISIBLE, normalise
from lmtools.corpus.source import Source
from lmtools.corpus.spelling.latin import caseless

# UniDic's, but for symbols. The first is the default.
PARTS_OF_SPEECH = (
    "名詞", "代名詞", "形状詞", "連体詞", "副詞", "接続詞", "感動詞",
    "動詞", "形容詞", "助動詞", "助詞", "接頭辞", "接尾辞",
)  # fmt: skip
KATAKANA = re.compile("[ァ-ヺー]*")
LINE_FORM = "a line has a term, and perhaps its reading, its POS and a like word, with tabs or commas between"
_NOUN_CLASSES = ("固有名詞", "普通名詞", "人名", "地名", "組織")
_OTHER_POS_NAMES = {"形容動詞": "形状詞", **dict.fromkeys(_NOUN_CLASSES, "名詞")}
_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}
_BETWEEN_NAMES = re.compile(r"[\s・=]")
_MAY_END_IN_READING = re.compile(r"\S[\s、，:：/／|｜(（]+[ぁ-ゖァ-ヺーｦ-ﾟ]+[)）]?$")
# What a spreadsheet would take for a formula has an apostrophe before it.
_FORMULA_SIGNS = ("=", "+", "-", "@")
_HEADINGS = (
    "term terms word words surface 用語 単語 表記 語 語句 見出し 見出し語 氏名 名前 名称",
    "reading kana katakana yomi pronunciation 読み 読み方 読み仮名 発音 よみ ヨミ かな カナ ふりがな フリガナ よみがな",
    "pos partofspeech 品詞",
    "like likeword usedlike 類語 似た語",
)
# These headings are also readings, as of 黄泉 and 佳奈, and those are also products.
_MAY_BE_READINGS = ("よみ", "ヨミ", "かな", "カナ")
_MAY_BE_TERMS = (["word"], ["surface"])
# Excel takes the second for the separator.
_COMMENT = re.compile("# |sep=.$")
_OPEN_CELL = re.compile(r'(?:^|[\t,;]) *"[^"]*$')
_MOST_LINES_OF_TITLE = 3
_log = logging.getLogger(__name__)


def key_of(text: str) -> str:
    """The same for a term in any case, width and spacing."""
    return caseless(normalise(text)).replace(" ", "")


def as_katakana(reading: str) -> str:
    return _BETWEEN_NAMES.sub("", unicodedata.normalize("NFKC", reading)).translate(_TO_KATAKANA)


def _main_pos(pos: str) -> str:
    """The finer classes of 名詞-固有名詞-人名 are not used."""
    main = re.split("[-,]", pos)[0] or PARTS_OF_SPEECH[0]
    return _OTHER_POS_NAMES.get(main, main)


class Term(NamedTuple):
    """`text` is `written` as corpora are normalised, and may hold spaces. `reading` is in katakana, or empty."""

    text: str
    reading: str
    pos: str
    written: str = ""
    like: str = ""

    @property
    def surface(self) -> str:
        """The word, which can hold no space."""
        return self.text.replace(" ", "")

    @property
    def key(self) -> str:
        return caseless(self.surface)

    @classmethod
    def parse(cls, word: str, reading: str = "", pos: str = "", like: str = "") -> "Term":
        """The term of these cells. Raises ValueError with what is wrong with them."""
        text = " ".join(normalise(word).split())
        if not any(map(str.isalnum, text)):
            raise ValueError(f"the term `{word}` has no letter")
        if len(text.encode()) + len("+形状詞".encode()) > MAX_WORD_BYTES:
            raise ValueError(f"the term is too long for a decoder; divide `{word[:20]}…`")
        if not KATAKANA.fullmatch(as_katakana(reading)) or as_katakana(reading).startswith("ー"):
            raise ValueError(f"the reading `{reading}` is not in kana")
        if _main_pos(pos) not in PARTS_OF_SPEECH:
            raise ValueError(f"the POS `{pos}` is none of {', '.join(PARTS_OF_SPEECH)}")
        return cls(text, as_katakana(reading), _main_pos(pos), _printable(word), _printable(like))


def _printable(cell: str) -> str:
    return "".join(filter(str.isprintable, unicodedata.normalize("NFC", " ".join(cell.split()))))


def as_cell(term: str) -> str:
    return f"'{term}" if term.startswith(_FORMULA_SIGNS) else term


def cells_of(line: str) -> list[str]:
    """Each line has its own separator, so that one with another than the rest is not taken for a term."""
    separator = next((sign for sign in "\t,;" if sign in line), ",")
    if separator == "\t":
        cells = tab_cells(line)
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [""])
    cells = [cell.strip() for cell in cells]
    if cells[0].startswith("'") and cells[0][1:].startswith(_FORMULA_SIGNS):
        cells[0] = cells[0][1:]
    return cells


def _columns(line: str) -> list[int | None] | None:
    """Where a header has each field of a term; None for any other line."""
    keys = list(map(column_key, cells_of(line)))
    places = [next((keys.index(name) for name in names.split() if name in keys), None) for names in _HEADINGS]
    term, reading = places[:2]
    if term is None and reading is not None and keys[reading] not in _MAY_BE_READINGS:
        # Under an unknown heading, the term stands beside its reading.
        return [reading - 1 if reading else 1, *places[1:]]
    has_only_headings = sum(place is not None for place in places) == sum(map(bool, keys))
    is_header = term is not None and (has_only_headings or reading is not None)
    return places if is_header and list(filter(None, keys)) not in _MAY_BE_TERMS else None


def listed_lines(source: Source, comment: re.Pattern[str] = _COMMENT) -> Iterator[tuple[int, str]]:
    """Without comments, a header and its title. Under a header, a line's cells are put in the usual order."""
    found = enumerate(SHEET_ROWS.text_of(source).split("\n"), 1) if source.binary_start else source.lines()
    visible = ((number, INVISIBLE.sub("", line)) for number, line in found if not comment.match(line))
    lines = [(number, line) for number, line in visible if line.strip(' \t\u3000,;"')]
    top = [line for _, line in lines[: _MOST_LINES_OF_TITLE + 1]]
    titles = next((place for place, line in enumerate(top) if any(cells_of(line)[1:])), 0)
    columns = _columns(top[titles]) if top else None
    if columns is None:
        yield from lines
        return
    if titles:
        _log.warning(
            "%s: what stands above the header on line %d is passed over", source.path, lines[titles][0]
        )
    # A header may stop short of its rows, whose other cells are then in their usual places.
    width = len(cells_of(top[titles]))
    columns = [usual if place is None and usual >= width else place for usual, place in enumerate(columns)]
    thirds = ["".join(cells_of(line)[2:3]) for _, line in lines[titles + 1 :]]
    if 2 not in columns and columns[2] is None and set(map(_main_pos, thirds)) <= set(PARTS_OF_SPEECH):
        columns[2] = 2
    for number, line in lines[titles:]:
        if line == top[titles]:
            continue
        cells = cells_of(line)
        by_place = dict[int | None, str](enumerate(cells))
        ordered = [by_place.get(place, "") for place in columns] + cells[max(width, len(columns)) :]
        yield number, "\t".join(ordered) if len(cells) > 1 else line


def term_of(source: Source, number: int, line: str) -> Term:
    """Raises LmtoolsError with the line's number and its fault."""
    cells = cells_of(line)
    try:
        if len(cells) == 1 and _MAY_END_IN_READING.search(cells[0]):
            raise ValueError("the last word may be the reading; put a tab or a comma after the term")
        if line.count('"') % 2 and _OPEN_CELL.search(line):
            raise ValueError("a quote is not closed; a cell must hold no line break")
        if any(cells[len(_HEADINGS) :]):
            raise ValueError(f"there are more than {len(_HEADINGS)} cells")
        return Term.parse(*cells[: len(_HEADINGS)])
    except ValueError as error:
        raise source.error(number, f"{error}; {LINE_FORM}") from None
