"""Fill the gaps. Their distributions are large, so each task makes those of its own shard as it needs them."""

from dataclasses import dataclass, replace

import numpy as np

from lmtools.counts.vocabulary import WordStatistics
from lmtools.gaps.distributions import Gaps
from lmtools.gaps.fillers import usual_floor
from lmtools.gaps.methods import GapMethod, gaps_of
from lmtools.morphology.shard import load_words
from lmtools.morphology.words import START
from lmtools.pipeline.analysis import AnalysedCorpus, AnalysedShard


@dataclass(frozen=True)
class GapMethods:
    """The gap methods for written and for spoken input. Spoken input has its own marks, so its defaults differ."""

    written: GapMethod
    spoken: GapMethod

    def for_shard(self, shard: AnalysedShard) -> GapMethod:
        return replace(self.spoken if shard.origin.spoken else self.written, is_split=shard.origin.is_split)

    def gaps(self, shard: AnalysedShard) -> tuple[Gaps, tuple[int, int]]:
        """The gaps of a shard and its margins, and the span of those that are its own."""
        if self.written.tokenizing:
            # An utterance is tokenized as a whole, so the shard's edges end one.
            words = load_words(shard.path)
            words = words.inserting(np.array([0]), START, 0, 0) if shard.continues else words
            gaps = gaps_of(words, self.for_shard(shard), shard.position)
            return gaps, (0, len(gaps.ids))
        words, own_start = shard.with_margins()
        gaps = gaps_of(words, self.for_shard(shard), shard.position - own_start)
        own_stop = own_start + shard.length
        start, stop = np.searchsorted(gaps.origins, [own_start, own_stop]).tolist()
        return gaps, (start, stop)


@dataclass(frozen=True)
class GappedCorpus:
    corpus: AnalysedCorpus
    methods: GapMethods

    @property
    def methods_used(self) -> list[GapMethod]:
        """The method for each kind of input that the corpus has, written before spoken."""
        kinds = {shard.origin.spoken for shard in self.corpus.shards}
        return [self.methods.spoken if spoken else self.methods.written for spoken in sorted(kinds)]

    @property
    def is_certain(self) -> bool:
        """Whether it is known beforehand that every gap is empty."""
        if self.methods.written.tokenizing:
            return True
        inserts = any(method.needs_model or method.pauses == "random" for method in self.methods_used)
        has_marks = any(shard.has_marks for shard in self.corpus.shards)
        return not inserts and not has_marks

    def word_statistics(self) -> WordStatistics:
        """The frequencies of the words that will be counted, with inserted fillers, and marked ones if they stay."""
        tokenizing = self.methods.written.tokenizing
        word_statistics = self.corpus.word_types.finish(self.methods.written.unit)
        if tokenizing:
            return (
                WordStatistics()
                if tokenizing.file.is_subword
                else word_statistics.for_listed(tokenizing.file.vocabulary)
            )
        if self.methods.spoken.fillers != "marked":
            word_statistics = word_statistics.without_fillers()
        for method in self.methods_used:
            word_statistics.inserted.update(method.filler_words)
        return word_statistics.in_characters() if self.methods.written.unit == "char" else word_statistics


def fill_gaps(corpus: AnalysedCorpus, methods: GapMethods, order: int) -> GappedCorpus:
    """Pair the corpus with its methods, and set the default floor of expected fillers, which depends on its size."""
    if methods.written.fillers == "expected" and methods.written.filler_floor is None:
        floor = usual_floor(corpus.word_count, order)
        methods = GapMethods(
            replace(methods.written, filler_floor=floor), replace(methods.spoken, filler_floor=floor)
        )
    return GappedCorpus(corpus, methods)
