"""Quirks of a recogniser's transcript: its "words" are subword pieces, and it may loop on a phrase."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.speech.timed import Segment

# A sound in brackets, a number or a Latin word with its signs, or a long vowel with the letter before it.
_INDIVISIBLE = re.compile(
    r"[(（\[［【][^()（）\[\]［］【】]{1,30}[)）\]］】]"
    r"|[0-9A-Za-z０-９Ａ-Ｚａ-ｚ](?:[.,:/'&+．，：-]?[0-9A-Za-z０-９Ａ-Ｚａ-ｚ])*[%％]?|\wー+"
)
_NOT_A_LETTER = re.compile(r"[\W_]+")
_LOOP = re.compile(r"(\D{4,50}?)\1{4,}")
# What Whisper hallucinates in silence, having been trained on videos.
_STOCK_PHRASE = re.compile(
    "ご視聴(?:いただき)?ありがとうございま(?:した|す)|チャンネル登録[をよお][ぁ-ゖ願]+"
)
_MIN_REPEATS = 5
_MIN_SHARE_OF_CUES = 0.1
_SHORTEST_PHRASE = 6


def _with_separators(pieces: Sequence[str], whole: object) -> list[str]:
    """Each piece with the spaces and signs that follow it in the `whole` text, which some tools leave off."""
    text = whole if isinstance(whole, str) else ""
    starts = []
    position = 0
    for piece in map(str.strip, pieces):
        start = text.find(piece, position, position + len(piece) + 8)
        if start < 0:
            are_bare = not any(map(JAPANESE.search, pieces)) and " " not in "".join(pieces)
            return [f"{piece} " if are_bare else piece for piece in pieces]
        starts.append(start)
        position = start + len(piece)
    return [text[start:stop] for start, stop in zip([0, *starts[1:]], [*starts[1:], len(text)], strict=True)]


def joined_subwords(pieces: Sequence[Segment], whole: object) -> list[Segment]:
    """The timed pieces, joined where they form one item, as `20` and `24` do. `whole` is their full text, if known."""
    texts = _with_separators([piece.text for piece in pieces], whole)
    ends = list(accumulate(map(len, texts)))
    joins_next: set[int] = set()
    for found in _INDIVISIBLE.finditer("".join(texts)):
        joins_next.update(range(bisect_right(ends, found.start()), bisect_right(ends, found.end() - 1)))
    words: list[Segment] = []
    for number, (piece, text) in enumerate(zip(pieces, texts, strict=True)):
        if number - 1 in joins_next:
            words[-1] = replace(words[-1], text=words[-1].text + text, end=max(words[-1].end, piece.end))
        else:
            words.append(replace(piece, text=text))
    return words


def note_repeated_phrase(source: Source, cues: Sequence[str], *, only_stock: bool = False) -> None:
    """Warn if one of Whisper's stock phrases recurs or, unless `only_stock`, if any phrase loops or fills many cues."""
    repeats = Counter(_STOCK_PHRASE.findall("\n".join(cues)))
    if not only_stock:
        texts = [_NOT_A_LETTER.sub("", cue) for cue in cues]
        for text, count in Counter(text for text in texts if len(text) >= _SHORTEST_PHRASE).most_common(1):
            repeats[text] = count if count >= _MIN_SHARE_OF_CUES * len(cues) else repeats[text]
        for loop in _LOOP.finditer("".join(texts)):
            repeats[loop[1]] = max(repeats[loop[1]], len(loop[0]) // len(loop[1]))
    for phrase, count in repeats.most_common(1):
        if count >= _MIN_REPEATS:
            source.notes.append(
                f"「{phrase[:40]}」 comes {count:,} times or more, as when a recogniser repeats itself; "
                "if nobody said it, remove it"
            )
