"""Finding which columns of a term list hold the term, its reading, its POS and a word that it is used like."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from lmtools.corpus.containers.tables import column_key
from lmtools.corpus.terms.term import PARTS_OF_SPEECH, is_kana, main_pos

Cells = list[str]
# Puts a row's cells in lmtools' order: term, reading, POS, like word.
Layout = Callable[[Cells], Cells]

_HEADINGS = (
    "term terms word words surface 用語 用語名 専門用語 単語 表記 語 語句 見出し 見出し語 キーワード 氏名 名前 名称",
    "reading kana katakana yomi pronunciation 読み 読み方 読み仮名 発音 よみ ヨミ かな カナ ふりがな フリガナ よみがな",
    "pos partofspeech 品詞",
    "like likeword usedlike 類語 似た語",
)
FIELDS = len(_HEADINGS)
# Headings that may be data instead: readings (of 黄泉 and 佳奈), and terms.
_MAY_BE_READINGS = ("よみ", "ヨミ", "かな", "カナ")
_MAY_BE_TERMS = (["word"], ["surface"], ["キーワード"], ["専門用語"])
_HEADINGS_IN_KANA = ("カテゴリ", "カテゴリー", "ジャンル", "メモ", "コメント", "クラス", "タグ", "ページ")
_ROW_NUMBERS = ("", "no", "no.", "id", "番号", "項番")
_HIRAGANA = re.compile("[ぁ-ゖーヴ゛゜]+")
_KATAKANA_LETTER = re.compile("[ァ-ヺ]")
_ID_OR_COST = re.compile(r"-?[0-9]*|\*")
_MIN_SHARE_IN_HIRAGANA = 0.6
# Input methods have a hundred names for parts of speech. The first pattern that fits decides, and the rest are nouns.
_POS_OF_INPUT_METHODS = {
    "形容動詞|^形動": "形状詞",
    "感動詞": "感動詞",
    "動詞|[一五]段": "動詞",
    **{name: name for name in ("形容詞", "副詞", "連体詞", "接続詞", "顔文字", "抑制単語")},
}


def _cell(cells: Cells, place: int | None) -> str:
    return cells[place] if place is not None and place < len(cells) else ""


def _by_header(places: Sequence[int | None], width: int, cells: Cells) -> Cells:
    return [_cell(cells, place) for place in places] + cells[max(width, FIELDS) :]


def _from_transcribe(keys: Cells, cells: Cells) -> Cells:
    """The term and reading of an Amazon Transcribe row. Phrase is spoken, with - for spaces; DisplayAs is written."""
    named = dict(zip(keys, cells, strict=False))
    phrase, sounds = (named.get(key, "").replace("-", " ") for key in ("phrase", "soundslike"))
    return [named.get("displayas") or phrase, next(filter(is_kana, (sounds, phrase)), "")]


def _places_in_header(keys: Cells) -> list[int | None] | None:
    """The column, if any, of each of the four fields; or None if `keys` are a row of data and not a header."""
    places = [next((keys.index(name) for name in names.split() if name in keys), None) for names in _HEADINGS]
    term, reading = places[:2]
    filled = list(filter(None, keys))
    is_read_in_second = is_kana(_cell(keys, 1)) and keys[1] not in _HEADINGS_IN_KANA
    may_be_a_term = not _cell(keys, 1) or is_read_in_second
    if term is None:
        if reading is None or keys[reading] in _MAY_BE_READINGS or (reading == 0 and may_be_a_term):
            return None
        # Under an unknown heading, the term stands beside its reading.
        beside = reading - 1 if reading else 1
        return None if beside in places else [beside, *places[1:]]
    if sum(place is not None for place in places) == len(filled):
        return None if filled in _MAY_BE_TERMS else places
    # A row of data may hold a heading's word as its term, its POS or its like word.
    is_a_row = keys[0] not in _ROW_NUMBERS and (may_be_a_term or _HIRAGANA.fullmatch(keys[0]))
    return None if reading is None and is_a_row else places


def layout_of_header(header: Cells, rows: Sequence[Cells]) -> Layout | None:
    """The layout that a header gives the `rows` under it, or None if the cells are not a header."""
    keys = [column_key(cell.lstrip("#")) for cell in header]
    if "phrase" in keys and {"displayas", "soundslike", "ipa"} & set(keys):
        return partial(_from_transcribe, keys)
    places = _places_in_header(keys)
    if places is None:
        return None
    # A header may stop short of its rows, whose other cells are then in their usual places.
    places = [usual if place is None and usual >= len(keys) else place for usual, place in enumerate(places)]
    if (
        2 not in places
        and places[2] is None
        and all(main_pos(_cell(row, 2)) in PARTS_OF_SPEECH for row in rows)
    ):
        places[2] = 2
    return partial(_by_header, places, len(keys))


def is_analyser_entry(cells: Cells) -> bool:
    """Whether this is an entry for MeCab, Open JTalk or Sudachi: a word, two context ids, a cost, then features."""
    return len(cells) > 7 and all(map(_ID_OR_COST.fullmatch, cells[1:4])) and bool(cells[4])


def from_analyser(cells: Cells) -> Cells:
    """The term, reading (or better, pronunciation) and POS of an analyser's entry. Its length shows the dictionary."""
    if len(cells) > 20:
        word, pos, readings = cells[0], cells[4], cells[13:14]  # UniDic
    elif len(cells) > 17:
        word, pos, readings = cells[4], cells[5], cells[11:12]  # Sudachi
    else:
        word, pos, readings = cells[0], cells[4], cells[12:8:-1] if len(cells) < 12 else cells[12:10:-1]
    return [word, next(filter(is_kana, readings), ""), pos if main_pos(pos) in PARTS_OF_SPEECH else ""]


def from_input_method(cells: Cells) -> Cells:
    """Reorder an input method's row of reading, term, POS and comment. A typing shortcut is not kept as a reading."""
    kind = _cell(cells, 2)
    pos = next((pos for pattern, pos in _POS_OF_INPUT_METHODS.items() if re.search(pattern, kind)), "")
    return [_cell(cells, 1), "" if kind.startswith("短縮") else cells[0], pos]


def has_readings_first(rows: Sequence[Cells]) -> bool | None:
    """Whether the rows start with hiragana, and the second cells cannot be readings. None if either order fits."""
    pairs = [row for row in rows if _cell(row, 1)]
    in_hiragana = [row for row in pairs if _HIRAGANA.fullmatch(row[0])]
    if not pairs or len(in_hiragana) < _MIN_SHARE_IN_HIRAGANA * len(rows):
        return False
    terms_second = sum(not is_kana(row[1]) and main_pos(row[1]) not in PARTS_OF_SPEECH for row in in_hiragana)
    terms_first = sum(not is_kana(row[0]) and is_kana(row[1]) for row in pairs)
    if terms_second or terms_first:
        return terms_second > terms_first
    return None if any(_KATAKANA_LETTER.search(row[1]) for row in pairs) else False
