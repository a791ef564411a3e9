"""A decoder's words as a caption would show them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.speech.untagged import is_filler_form
from lmtools.evaluation.captions.digits import with_digits
from lmtools.evaluation.error_rates.matching import DRAWN_OUT
from lmtools.evaluation.error_rates.notation import classify_tokens
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import entry_of, parse_line
from lmtools.symbols import UNK

# The geta mark, which Japanese printing uses for an unknown character.
_UNKNOWN = "〓"
_WIDE = re.compile("[Ａ-Ｚａ-ｚ][！-～]*|[０-９]+")
_ENDS_IN_LETTER = re.compile("[A-Za-zÀ-ɏＡ-Ｚａ-ｚ+#]$")
_STARTS_WITH_LETTER = re.compile("[A-Za-zÀ-ɏＡ-Ｚａ-ｚ.]")
_DEPENDENT = ("助詞", "助動詞", "接尾辞")
_POLITE_END = re.compile("(?:です|ます|ません|[まで]した|[まで]しょう|ください|下さい)か?よ?ね?$")
_ONLY_LOOKS_POLITE = re.compile("[はがもをにでてと]ですね$")
# Nouns that often follow a relative clause, so the verb before them ends no sentence.
_AFTER_CLAUSES = ("様", "事", "物", "為", "時", "通り", "中", "場合", "必要")
# In humble speech a polite form often qualifies a noun.
_HUMBLE = re.compile("(?:申し上げ|申し|いたし|致し|ござい|おり|あり|いただき)(?:ます|ました)$")
_CONJUNCTION = re.compile(
    "でも|では|で(?![すしあ])|だから|だが|だけど|なので|なのに|ですから|ですが|ですので"
)
_ONLY_LOOK_FINAL = ("ず", "あり", "おり", "や", "いい", "か")
_FINAL_FORMS = ("終止形", "命令形", "意志推量形")
_STOPS = "、。？！"


class _Gap(NamedTuple):
    """The text and the morphemes on each side of a word's end."""

    before: str
    after: str
    last: Entry
    following: Entry | None
    has_pause: bool


class ShownWord(NamedTuple):
    """A caption's word, with any space before it and punctuation after it. It covers tokens `first` to `last`.

    `is_bound` says that the next word attaches to it, as a particle does.
    """

    text: str
    first: int
    last: int
    is_bound: bool


def _is_final(word: Entry) -> bool:
    return word.grammar.form.startswith(_FINAL_FORMS) or word.grammar.kind == "終助詞"


def _is_bound(gap: _Gap) -> bool:
    if gap.following is None:
        return False
    starts_anew = gap.has_pause and _is_final(gap.last) and _CONJUNCTION.match(gap.after)
    return (gap.following.pos in _DEPENDENT and not starts_anew) or gap.last.pos == "接頭辞"


def _punctuation(gap: _Gap, *, knows_pauses: bool) -> str:
    """The punctuation after a word, or "". Unless `knows_pauses`, a polite ending ends a sentence without a pause."""
    last, following = gap.last, gap.following
    is_final = _is_final(last)
    if following is None:
        return "、" if last.pos in ("助詞", "接続詞") and not is_final else "。"
    if _is_bound(gap):
        return ""
    if _ONLY_LOOKS_POLITE.search(gap.before):
        return "、"
    is_polite = _POLITE_END.search(gap.before) and last.pos in ("助詞", "助動詞", "動詞")
    goes_on = following.grammar.lemma in _AFTER_CLAUSES
    if gap.has_pause:
        ends = is_polite or (is_final and last.surface not in _ONLY_LOOK_FINAL and not goes_on)
        return "。" if ends else "、"
    goes_on |= bool(_HUMBLE.search(gap.before)) and following.pos == "名詞"
    return "。" if is_polite and not goes_on and not knows_pauses else ""


def _gaps(words: Sequence[str], pauses: Sequence[bool]) -> Iterator[_Gap]:
    """The gap after each word. MeCab sees a full stop at each pause, so that it recognises sentence-final forms."""
    line = "".join(word + "。" * has_pause for word, has_pause in zip(words, pauses, strict=True))
    entries = [entry_of(morpheme) for morpheme in parse_line(line).split("\t") if morpheme]
    # MeCab skips what it takes for spaces.
    entry_at = [entry for entry in entries for _ in entry.surface]
    entry_at += [Entry("")] * (len(line) - len(entry_at))
    start = 0
    for word, has_pause in zip(words, pauses, strict=True):
        end = start + len(word)
        start = end + has_pause
        following = entry_at[start] if start < len(entry_at) else None
        yield _Gap(
            line[max(end - 8, 0) : end], line[start : start + 4], entry_at[end - 1], following, has_pause
        )


def _narrow(word: str) -> str:
    return _WIDE.sub(lambda run: unicodedata.normalize("NFKC", run[0]), word)


def _needs_space(text: str, following: str) -> bool:
    are_both_numbers = text[-1].isdigit() and following[0].isdigit()
    return are_both_numbers or bool(_ENDS_IN_LETTER.search(text[-1]) and _STARTS_WITH_LETTER.match(following))


def shown_words(
    tokens: Sequence[str], written: Mapping[str, str], *, show_fillers: bool, has_all_pauses: bool = True
) -> list[ShownWord]:
    """The words of a caption, ready to be concatenated. Other languages keep their spaces and get no punctuation.

    `written` maps terms and Latin words to their written forms. A polite ending alone ends a sentence, unless the
    tokens have pauses and `has_all_pauses` is set.
    """
    words: list[str] = []
    places: list[int] = []
    pauses: list[bool] = []
    fillers: dict[int, list[ShownWord]] = defaultdict(list)
    for place, token in enumerate(classify_tokens(tokens)):
        # Another toolkit's model may not tag its fillers.
        is_filler = token.role == "filler" or (is_filler_form(token.text) and DRAWN_OUT.search(token.text))
        if token.role in ("word", "unknown") and not is_filler:
            words.append(token.text.replace(UNK, _UNKNOWN))
            places.append(place)
            pauses.append(False)
        elif token.role == "pause" and words:
            pauses[-1] = True
        elif is_filler:
            fillers[len(words)] += [ShownWord(f"{token.text}、", place, place, False)] * show_fillers

    gaps = list(_gaps(words, pauses))
    names = {number for number, gap in enumerate(gaps) if gap.last.grammar.kind == "固有名詞"}
    names |= {number for number, word in enumerate(words) if word in written}
    breaks = {number + 1 for number, has_pause in enumerate(pauses) if has_pause} | fillers.keys()
    texts = with_digits([written.get(word) or _narrow(word) for word in words], names, breaks)
    is_japanese, knows_pauses = any(map(JAPANESE.search, words)), has_all_pauses and any(pauses[:-1])

    shown: list[ShownWord] = []
    for number, (text, gap) in enumerate(zip(texts, gaps, strict=True)):
        shown += fillers.get(number, ())
        first = places[number]
        if not text:
            # A number's later words are empty.
            text, first, *_ = shown.pop()
        elif shown and (_needs_space(shown[-1].text, text) or not is_japanese):
            text = f" {text}"
        if is_japanese and texts[number + 1 : number + 2] != [""] and not text.endswith(tuple(_STOPS)):
            text += _punctuation(gap, knows_pauses=knows_pauses)
        shown.append(ShownWord(text, first, places[number], _is_bound(gap)))
    if fillers.get(len(words)):
        *others, last = fillers[len(words)]
        shown += [*others, last._replace(text=last.text.removesuffix("、"))]
    return shown
