"""Which tiers of an annotation file hold speech. The others hold phones, labels and comments."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping

from lmtools.corpus.document import Document
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.tags import TAG_START
from lmtools.corpus.timed import Segment, chosen_tiers, timed_documents

_WORDS = re.compile(r"(?:^|[\W_])words?$", re.IGNORECASE)
_SUBWORDS = re.compile(r"phone|mora|^seg|音素|モーラ", re.IGNORECASE)
_LETTER = re.compile(r"[^\W\d_]")


def _likely_speech(tiers: Mapping[str, list[Segment]], dependent: Collection[str]) -> list[str]:
    texts = {name: " ".join(segment.text for segment in segments) for name, segments in tiers.items()}
    names = [name for name in tiers if _LETTER.search(texts[name]) and not _SUBWORDS.search(name)]
    preferences: tuple[Callable[[str], object], ...] = (
        _WORDS.search,
        lambda name: TAG_START.search(texts[name]) or "|" in texts[name],
        lambda name: JAPANESE.search(texts[name]),
        lambda name: name not in dependent,
    )
    for is_preferred in preferences:
        names = list(filter(is_preferred, names)) or names
    return names


def tier_documents(
    source: Source, tiers: Mapping[str, list[Segment]], dependent: Collection[str] = ()
) -> Iterator[Document]:
    chosen = chosen_tiers(source, tiers, _likely_speech(tiers, dependent))
    others = {name: [s for s in tiers[name] if s.text.strip()] for name in tiers if name not in chosen}
    if left_out := sum(map(len, others.values())):
        source.dropped["segments of other tiers or speakers"] += left_out
        if source.options.tier is None and any(
            found and not _SUBWORDS.search(name) for name, found in others.items()
        ):
            source.notes.append(f"only the tier(s) {', '.join(chosen)} are read; --tier picks others")
    return timed_documents(source, (segment for name in chosen for segment in tiers[name]))
