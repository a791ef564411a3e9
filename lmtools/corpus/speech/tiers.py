"""Choosing the tiers of an annotation file that hold speech. The others hold phones, labels and comments."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping

from lmtools.corpus.document import Document
from lmtools.corpus.dropped import OTHER_TIERS
from lmtools.corpus.normalise import JAPANESE, LETTER
from lmtools.corpus.source import Source
from lmtools.corpus.speech import cejc_marks
from lmtools.corpus.speech.tags import TAG_START
from lmtools.corpus.speech.timed import Segment, chosen_tiers, timed_documents

_WORDS = re.compile(r"(?:^|[\W_])words?$", re.IGNORECASE)
_SUBWORDS = re.compile(r"phone|mora|^seg|音素|モーラ", re.IGNORECASE)


def _seconds_with(letters: re.Pattern[str], segments: list[Segment]) -> float:
    return sum(segment.end - segment.start for segment in segments if letters.search(segment.text))


def _likely_speech(tiers: Mapping[str, list[Segment]], dependent: Collection[str]) -> list[str]:
    """The names of the tiers that seem to hold speech. Each preference narrows them, unless it would leave none."""
    texts = {name: " ".join(segment.text for segment in segments) for name, segments in tiers.items()}
    names = [name for name in tiers if LETTER.search(texts[name]) and not _SUBWORDS.search(name)]
    longest = max((_seconds_with(LETTER, tiers[name]) for name in names), default=0)
    is_japanese = 2 * sum(_seconds_with(JAPANESE, tiers[name]) for name in names) > longest
    preferences: tuple[Callable[[str], object], ...] = (
        # Beside speech in Japanese, a tier of words in Latin letters is its romanisation.
        lambda name: is_japanese and JAPANESE.search(texts[name]),
        _WORDS.search,
        # A speaker who says little may have no tag.
        lambda name: TAG_START.search(texts[name]) or "|" in texts[name] or cejc_marks.SPEAKER.match(name),
        lambda name: JAPANESE.search(texts[name]),
        lambda name: name not in dependent,
    )
    for is_preferred in preferences:
        names = list(filter(is_preferred, names)) or names
    return names


def _report_left_out(source: Source, tiers: Mapping[str, list[Segment]], chosen: list[str]) -> None:
    may_hold_speech = False
    for name, segments in tiers.items():
        if name in chosen:
            continue
        filled = [segment for segment in segments if segment.text.strip()]
        if filled:
            source.dropped.add(OTHER_TIERS, "".join(segment.text for segment in filled), len(filled))
            may_hold_speech = may_hold_speech or not _SUBWORDS.search(name)
    if may_hold_speech and source.options.tier is None:
        source.notes.append(f"only the tier(s) {', '.join(chosen)} are read; --tier picks others")


def tier_documents(
    source: Source, tiers: Mapping[str, list[Segment]], dependent: Collection[str] = ()
) -> Iterator[Document]:
    """The documents of the tiers that `--tier` picks, or else of the speech tiers. `dependent` ones have a parent."""
    chosen = chosen_tiers(source, tiers, _likely_speech(tiers, dependent))
    _report_left_out(source, tiers, chosen)
    segments = [segment for name in chosen for segment in tiers[name]]
    return timed_documents(source, cejc_marks.without_marks_if_cejc(segments))
