"""Text that the user has split into words. MeCab reads it for POS and readings, and the user's words stay."""

import re
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import groupby

from lmtools.corpus.document import TaggedWord
from lmtools.corpus.normalise import normalise
from lmtools.corpus.terms.term import KATAKANA
from lmtools.morphology.mecab import entry_of, is_word, parse_line
from lmtools.morphology.morae import kana_reading

_NUMERAL = r"[\d〇一二三四五六七八九十百千万億兆]"
_SIGN = r"[-−－+＋▲△¥￥$＄.．,，、・:：/／~～〜%％℃]"
# The tokens of a number, and the one after it, which may tell what kind it is.
_NUMBER = re.compile(rf"(?<!\S)(?:{_SIGN} )?{_NUMERAL}+(?: ?(?:{_SIGN}|{_NUMERAL}+))*(?: [^\s<]+)?")
_normalised = lru_cache(maxsize=1 << 16)(normalise)


def _joined_if_respelled(number: re.Match[str]) -> str:
    joined = number[0].replace(" ", "")
    is_same_apart = normalise(joined) == normalise(number[0]).replace(" ", "")
    return number[0] if is_same_apart else joined


def with_numbers_joined(text: str) -> str:
    """The text with split numbers such as `3 . 5` joined, where only the whole normalises to its spoken form."""
    return _NUMBER.sub(_joined_if_respelled, text)


def _as_one_word(morphemes: list[str]) -> str:
    """Several morphemes from `parse_line` joined into one, with the POS of the last."""
    entries = list(map(entry_of, morphemes))
    readings = [entry.reading or kana_reading(entry.surface) for entry in entries]
    reading = "".join(readings) if all(readings) else ""
    return f"{''.join(entry.surface for entry in entries)} {entries[-1].pos} {reading}"


def _morphemes_of_token(token: str, morphemes: Iterator[str]) -> list[str]:
    taken = []
    length = 0
    for morpheme in morphemes:
        taken.append(morpheme)
        length += len(morpheme.partition(" ")[0])
        if length >= len(token):
            break
    return taken


def tags_by_word(words: Sequence[TaggedWord]) -> dict[str, deque[TaggedWord]]:
    """Each word's tags in the order of the text, under its normalised spelling."""
    tags: dict[str, deque[TaggedWord]] = {}
    for word in words:
        if (word.pos or word.reading) and not re.fullmatch(_NUMERAL + "+", word.surface):
            tags.setdefault(_normalised(word.surface), deque()).append(word)
    return tags


def _with_tags(morpheme: str, word: TaggedWord) -> str:
    entry = entry_of(morpheme)
    reading = word.reading if KATAKANA.fullmatch(word.reading) else ""
    return " ".join(
        [entry.surface, word.pos or entry.pos, reading or entry.reading, entry.details.replace(" ", "")]
    )


def parse_split_line(line: str, own_words: Collection[str], tags: dict[str, deque[TaggedWord]]) -> str:
    """As `parse_line`, but with `own_words` whole. A number that was spelled out is split as MeCab splits it.

    A word takes the POS and the reading that `tags` has next for it.
    """
    parsed = parse_line(line)
    morphemes = [morpheme for morpheme in parsed.split("\t") if morpheme]
    tokens = line.split()
    if len(morphemes) == len(tokens) and not tags:
        return parsed
    waiting = iter(morphemes)
    result = []
    for token in tokens:
        parts = _morphemes_of_token(token, waiting)
        if token not in own_words and token not in tags:
            result += parts
            continue
        runs = [
            (are_words, list(run)) for are_words, run in groupby(parts, lambda part: is_word(entry_of(part)))
        ]
        for are_words, run in runs:
            result += [_as_one_word(run)] if are_words and len(run) > 1 else run
        if tags.get(token) and len(runs) == 1 and runs[0][0]:
            result[-1] = _with_tags(result[-1], tags[token].popleft())
    return "\t".join(result)
