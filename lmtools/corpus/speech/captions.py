"""Removal of what captions show but nobody said: sounds, speakers' names, and text repeated by roll-up captions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from lmtools.corpus.dropped import REPEATS, RUBY
from lmtools.corpus.source import Source
from lmtools.corpus.speech.tags import pause_of
from lmtools.corpus.speech.timed import Segment
from lmtools.corpus.written.cleaning import KANJI, UNSPOKEN, CleaningRule, cleaned
from lmtools.runtime.lazy_regex import lazy_regex

NAMES = "speakers' names"
_SOUNDS = "sounds such as [音楽] and ♪"

# Longer or punctuated text in brackets is speech: a thought, or a voice off the screen.
_LABEL = r"[^()（）\[\]［］【】〔〕。｡！？!?…]{1,30}"
_SOUND_WORD = "(?:音|声|笑い?|拍手|音楽|息|咳|せき|咳払い|泣き?|沈黙|ベル|チャイム|BGM|ＢＧＭ)"
_SQUARE = rf"[\[［【〔]{_LABEL}[\]］】〕]"
_BRACKETED = rf"(?:[(（]{_LABEL}[)）]|{_SQUARE})"

SOUNDS = (
    CleaningRule(_SOUNDS, re.compile("[♪♫♬♩🎵🎶]+[〜～~ー]*")),
    CleaningRule(
        _SOUNDS, re.compile(rf"[(（\[［【〔](?:{_LABEL})?{_SOUND_WORD}[)）\]］】〕]|\[[A-Z_ ]{{4,30}}\]")
    ),
)
_READING = "[ぁ-ゖァ-ヺーｦ-ﾟ][ぁ-ゖァ-ヺーｦ-ﾟ・ ]{0,15}"
# Removed in this order, before names are looked for.
_BEFORE_NAMES = (
    CleaningRule(
        RUBY,
        lazy_regex(
            f"(?:(?<={KANJI})|(?<=[A-Za-z0-9Ａ-Ｚａ-ｚ０-９]))(?:[(（]{_READING}[)）]|《{_READING}》)"
        ),
    ),
    *SOUNDS,
    CleaningRule(_SOUNDS, re.compile(rf"(?:^|(?<=[\s。｡！？]))[-－]?{_BRACKETED}\s*\Z")),
    CleaningRule("dashes and arrows", re.compile(r"^ *(?:[-－‐](?![0-9０-９])|>>|≫)|[→➡⇒] *$", re.MULTILINE)),
)
_BRACKETED_NAME = re.compile(rf"(?:^|(?<=[\s。｡！？]))({_BRACKETED})[:：]?")
# Display names in an online meeting: 甲野　一郎, 03_営業部/甲野, Kono, Ichiro.
_PLAIN_NAME = r"(?:[\d_]*[^\W\d][\w \u3000・.,/／|｜@＠-]{0,19}|[A-Za-z][A-Za-z .,'-]{19,39})"
# Speech has colons too, so these are names only where many cues have one.
_ANY_NAME = lazy_regex(
    rf"(?:^|(?<=[\s。｡！？])(?={_BRACKETED})|(?<=\n))"
    rf"({_BRACKETED}|{_PLAIN_NAME}(?: ?{_BRACKETED})? ?(?=[:：≫](?![0-9０-９/])))[:：≫]?"
)
_MIN_SHARE_WITH_NAMES = 0.3
_AFTER_NAMES = (CleaningRule(_SOUNDS, re.compile(_SQUARE)), *UNSPOKEN)
# In captions these set off narration and the like. In a transcript they would be tags.
_TAG_SIGNS = str.maketrans(dict.fromkeys("()（）<>＜＞{}｛｝|｜", " "))

_PIECE_START = re.compile(r"(?<!\S)\S")
# A repeat of up to this many characters may really have been spoken twice.
_MAX_SPOKEN_REPEAT = 6


def _repeated_length(before: Segment, after: Segment) -> int:
    """The number of characters at the start of `after` that repeat the end of `before`; 0 if a pause parts them."""
    if not pause_of(after.start - before.end):
        for piece in _PIECE_START.finditer(before.text):
            if after.text.startswith(before.text[piece.start() :]):
                return len(before.text) - piece.start()
    return 0


def without_repeats(source: Source, cues: Sequence[Segment]) -> list[Segment]:
    """The cues without the text that each repeats, if most are roll-up captions. They must be in order of time."""
    lengths = []
    rolling = 0
    for before, after in pairwise(cues):
        length = _repeated_length(before, after)
        lengths.append(length)
        has_two_lines = "\n" in before.text + after.text
        if length > _MAX_SPOKEN_REPEAT or (length and has_two_lines):
            rolling += 1
    if 2 * rolling <= len(lengths):
        return list(cues)
    added = [cues[0]]
    for cue, length in zip(cues[1:], lengths, strict=True):
        if length:
            source.dropped.add(REPEATS, cue.text[:length])
        if length == len(cue.text):
            added[-1] = replace(added[-1], end=cue.end)
        else:
            added.append(replace(cue, text=cue.text[length:].lstrip()))
    return added


def _name_pattern(cues: Sequence[Segment]) -> re.Pattern[str]:
    named = sum(_BRACKETED_NAME.match(cue.text) is None and bool(_ANY_NAME.match(cue.text)) for cue in cues)
    return _ANY_NAME if named >= max(2, _MIN_SHARE_WITH_NAMES * len(cues)) else _BRACKETED_NAME


def spoken_segments(source: Source, cues: Sequence[Segment]) -> Iterator[Segment]:
    """The spoken text of each cue, split by speaker. A name applies until the next, and dropped text is counted."""
    name_pattern = _name_pattern(cues)
    name = ""
    for cue in cues:
        text = cleaned(cue.text, _BEFORE_NAMES, source.dropped)
        for place, piece in enumerate(name_pattern.split(text.strip())):
            if place % 2:
                name = piece.strip("()（）[]［］【】〔〕 ")
                source.dropped.add(NAMES, piece)
                continue
            spoken = cleaned(piece, _AFTER_NAMES, source.dropped).translate(_TAG_SIGNS).strip()
            if spoken:
                yield replace(cue, text=spoken, speaker=cue.speaker or name)
