"""Timed words to subtitles: where lines and cues break, and SRT and WebVTT."""

import html
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from lmtools.evaluation.captions.written_forms import ShownWord, shown_words
from lmtools.evaluation.error_rates.notation import classify_tokens
from lmtools.evaluation.transcripts.word_times import TimedWord
from lmtools.runtime.columns import width_of
from lmtools.symbols import SP

LINE_LENGTH = 16
# In seconds. The shortest silence that counts as a pause, and the shortest that ends a cue.
_PAUSE, _LONG_SILENCE = 0.2, 1.0
_SHORTEST_CUE = 1.0
# What it costs to end a line at each kind of place, inside a cue and at its end.
_BREAK_COSTS = {"pause": (1, 2), "phrase": (2, 5), "word": (12, 18), "particle": (1000, 1000)}
# Multiplies the square of the share of a line that is unused, so that lines come out even.
_SLACK_COST = 3


class Cue(NamedTuple):
    start: float
    end: float
    lines: list[str]


def timed_caption(
    words: Sequence[TimedWord], written: Mapping[str, str], *, show_fillers: bool
) -> list[ShownWord]:
    """The caption's words, with pauses taken from the silences between words and not from pause tokens.

    The `first` and `last` of each are indices into `words`.
    """
    tokens, places = [], []
    spoken_up_to = math.inf
    for place, (word, token) in enumerate(
        zip(words, classify_tokens([word.token for word in words]), strict=True)
    ):
        if token.role not in ("pause", "edge"):
            follows_pause = round(word.start - spoken_up_to, 3) >= _PAUSE
            tokens += [SP] * follows_pause + [word.token]
            places += [place] * (follows_pause + 1)
            spoken_up_to = word.end
    shown = shown_words(tokens, written, show_fillers=show_fillers, has_all_pauses=False)
    return [word._replace(first=places[word.first], last=places[word.last]) for word in shown]


def _kinds_of_breaks(shown: Sequence[ShownWord]) -> list[str]:
    """The kind of break after each word: "sentence" or a key of `_BREAK_COSTS`. BudouX finds the phrases (文節)."""
    import budoux

    phrases = budoux.load_default_japanese_parser().parse("".join(word.text for word in shown))
    phrase_ends = set(accumulate(map(len, phrases)))
    kinds = []
    for word, end in zip(shown, accumulate(len(word.text) for word in shown), strict=True):
        if word.text.endswith(("。", "？", "！")):
            kinds.append("sentence")
        elif word.is_bound:
            kinds.append("particle")
        else:
            kinds.append("pause" if word.text.endswith("、") else "phrase" if end in phrase_ends else "word")
    return kinds


def _lines_of_cues(texts: Sequence[str], kinds: Sequence[str], line_length: int) -> list[list[slice]]:
    """The cheapest way to put a sentence's words into cues of one or two lines, by dynamic programming.

    A state is the number of words that are placed, and whether the cue has room for a second line.
    """
    widths = list(accumulate(map(width_of, texts), initial=0))
    best: dict[tuple[int, bool], tuple[float, tuple[int, bool]]] = {(0, False): (0, (0, False))}
    for stop in range(1, len(texts) + 1):
        line_cost, cue_cost = _BREAK_COSTS[kinds[stop - 1]] if stop < len(texts) else (0, 0)
        for start in reversed(range(stop)):
            slack = 1 - (widths[stop] - widths[start]) / (2 * line_length)
            # A word that is too long for any line has one to itself.
            if slack < 0 and start < stop - 1:
                break
            for was_open, is_open, cost in (
                (False, True, line_cost),
                (False, False, cue_cost),
                (True, False, cue_cost),
            ):
                if (start, was_open) in best:
                    candidate = best[start, was_open][0] + cost + _SLACK_COST * slack**2, (start, was_open)
                    best[stop, is_open] = min(candidate, best.get((stop, is_open), candidate))

    cues: list[list[slice]] = []
    stop, is_open = len(texts), False
    while stop:
        start, was_open = best[stop, is_open][1]
        cues += [] if is_open else [[]]
        cues[-1].insert(0, slice(start, stop))
        stop, is_open = start, was_open
    return cues[::-1]


def cues_of(words: Sequence[TimedWord], shown: Sequence[ShownWord], line_length: int) -> Iterator[Cue]:
    """The cues, each lasting as long as its words. `line_length` counts wide characters, and narrow ones as half."""
    if not shown:
        return
    kinds = _kinds_of_breaks(shown)
    ends = [0]
    for number, (word, following) in enumerate(pairwise(shown), 1):
        silence = words[following.first].start - words[word.last].end
        if kinds[number - 1] == "sentence" or silence >= _LONG_SILENCE * (2 if word.is_bound else 1):
            ends.append(number)
    for start, stop in pairwise([*ends, len(shown)]):
        part = shown[start:stop]
        texts = [word.text for word in part]
        for lines in _lines_of_cues(texts, kinds[start:stop], line_length):
            first, last = part[lines[0].start].first, part[lines[-1].stop - 1].last
            yield Cue(words[first].start, words[last].end, ["".join(texts[line]).strip() for line in lines])


def _timestamp(seconds: float, point: str) -> str:
    whole, thousandths = divmod(round(max(seconds, 0) * 1000), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{point}{thousandths:03}"


def subtitle_text(cues: Sequence[Cue], *, is_webvtt: bool) -> str:
    """The text of an SRT or WebVTT file. A short cue stays up for a second, unless the next one comes sooner."""
    cues, point = sorted(cues), "." if is_webvtt else ","
    blocks = ["WEBVTT\n\n"] if is_webvtt else []
    next_starts = [*(cue.start for cue in cues[1:]), math.inf]
    for number, ((start, end, lines), next_start) in enumerate(zip(cues, next_starts, strict=False), 1):
        end = max(end, min(start + _SHORTEST_CUE, next_start))
        text = html.escape("\n".join(lines), quote=False) if is_webvtt else "\n".join(lines)
        blocks.append(f"{number}\n{_timestamp(start, point)} --> {_timestamp(end, point)}\n{text}\n\n")
    return "".join(blocks)
