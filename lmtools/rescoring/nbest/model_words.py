"""Tokenizing hypotheses into a language model's words, by the same stages as the test text of `ppl`."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise

from lmtools.corpus.as_written import written_mark
from lmtools.corpus.document import PAUSE_MARK, UNKNOWN_MARK, Document, Mark, Part
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.spelling.earlier import NORMALISERS
from lmtools.corpus.spelling.latin import LATIN
from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.evaluation.error_rates.matching import DRAWN_OUT
from lmtools.evaluation.error_rates.notation import BOUNDARY_TOKENS, Token, classify_tokens
from lmtools.evaluation.perplexity.scorers import ArrayScorer
from lmtools.morphology.entries import Entry, characters_of, spell
from lmtools.morphology.from_documents import analyse_documents
from lmtools.morphology.mecab import words_among
from lmtools.morphology.user_words import entries_of_line
from lmtools.pipeline.lines import Lines, with_sentinel
from lmtools.pipeline.scoring import ScoreOptions
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.settings import Unit
from lmtools.symbols import FILLER_SUFFIX, MARKERS, UNK, surface_of

_SENTENCE_END = "\n"
# Recognisers put spaces between phrases, word pieces or characters, and the model's text had none.
_SPACE_IN_JAPANESE = re.compile(f"(?<={JAPANESE.pattern}) | (?={JAPANESE.pattern})")


def _word_mark(word: str) -> Mark:
    return Mark("word", word)


def _marker_parts(token: Token) -> list[Part]:
    """The parts of a document that a pause, an unknown-word marker or a sentence boundary marker becomes."""
    if token.role == "unknown":
        return [UNKNOWN_MARK]
    if token.role == "pause":
        return [_SENTENCE_END if token.text == "。" else PAUSE_MARK]
    return []


def _entries_in_context(
    tokens: Sequence[Token], terms: UserDictionary, normalise: Callable[[str], str]
) -> list[list[Entry]]:
    """Each token's morphemes, from analysing the whole sentence; or the token alone, if the boundaries disagree."""
    texts = [normalise(token.text) if token.role == "word" else "" for token in tokens]
    entries = entries_of_line("".join(texts), terms)
    starts = accumulate((len(entry.surface) for entry in entries), initial=0)
    number_at = {start: number for number, start in enumerate(starts)}
    found = []
    for token, (start, end) in zip(tokens, pairwise(accumulate(map(len, texts), initial=0)), strict=True):
        if start < end and start in number_at and end in number_at:
            own = entries[number_at[start] : number_at[end]]
        else:
            own = entries_of_line(normalise(token.text), terms)
        found.append(words_among(own))
    return found


@dataclass(frozen=True)
class HypothesisTokenizer:
    scorer: ArrayScorer
    options: ScoreOptions
    terms: UserDictionary

    @property
    def vocabulary(self) -> Collection[str]:
        return self.scorer.model.ids

    @property
    def _unit(self) -> Unit:
        return self.options.methods.spoken.unit

    @property
    def _normalise(self) -> Callable[[str], str]:
        return NORMALISERS[self.options.normalisation]

    def _parts_without_analysis(self, word: str, token: Token) -> list[Part] | None:
        """The parts for a marker, or a word that the model has with or without its tag. None if it needs analysis."""
        if word in self.vocabulary and word not in MARKERS and word not in BOUNDARY_TOKENS:
            return [_word_mark(word)]
        if token.role in ("unknown", "pause", "edge"):
            return _marker_parts(token)
        if token.role == "filler" and token.text + FILLER_SUFFIX in self.vocabulary:
            return [_word_mark(token.text + FILLER_SUFFIX)]
        if token.text in self.vocabulary or not self.scorer.is_japanese:
            return [_word_mark(token.text)]
        spelled = self._normalise(token.text)
        if LATIN.search(spelled) and self.scorer.word_ids([spelled])[0] != self.scorer.model.ids[UNK]:
            return [_word_mark(spelled)]
        return None

    def _parts_by_word(self, words: Sequence[str]) -> list[list[Part]]:
        """The parts that each of a decoder's words becomes. A word that the model lacks may become several words."""
        tokens = classify_tokens(words)
        spellings = list(map(self._parts_without_analysis, words, tokens))
        analysed = (
            _entries_in_context(tokens, self.terms, self._normalise)
            if None in spellings
            else [[]] * len(words)
        )
        return [
            [_word_mark(spell(entry, self._unit)) for entry in entries] if own is None else own
            for own, entries in zip(spellings, analysed, strict=True)
        ]

    def _parts_of_words(self, words: Sequence[str]) -> list[Part]:
        return [part for parts in self._parts_by_word(words) for part in parts]

    def _parts_of_text(self, pieces: Sequence[str]) -> list[Part]:
        """The parts of raw text. Its words and punctuation are left for the analyser; markers and fillers are not."""
        parts: list[Part] = []
        pairs = zip(pieces, classify_tokens(pieces), strict=True)
        for is_text, run in groupby(pairs, lambda pair: pair[1].role == "word" or pair[0] == "、"):
            if is_text:
                parts.append(_SPACE_IN_JAPANESE.sub("", " ".join(token.text for _, token in run)))
            else:
                parts += self._parts_of_words([piece for piece, _ in run])
        return parts

    def _parts(self, hypothesis: Hypothesis) -> list[Part]:
        tokenizing = self.options.methods.spoken.tokenizing
        if tokenizing and tokenizing.file.is_subword:
            spoken = [
                token.text for token in classify_tokens(hypothesis.words) if token.role in ("word", "filler")
            ]
            return [written_mark(hypothesis.text or _SPACE_IN_JAPANESE.sub("", " ".join(spoken)))]
        if hypothesis.text is not None and self.scorer.is_japanese:
            return self._parts_of_text(hypothesis.words)
        return self._parts_of_words(hypothesis.words)

    def _as_filler(self, word: str) -> str:
        """The word as a filler, if the model has that filler and the word is unknown or drawn out; else unchanged."""
        # Few recognisers tag their fillers.
        filler = surface_of(word) + FILLER_SUFFIX
        is_no_word = word not in self.vocabulary or DRAWN_OUT.search(word)
        return filler if filler in self.vocabulary and is_no_word else word

    def _size(self, part: Part) -> int:
        if part in (PAUSE_MARK, _SENTENCE_END):
            return 0
        if self._unit == "char" and isinstance(part, Mark) and part.kind == "word":
            return len(characters_of(part.form))
        return 1

    def sizes(self, words: Sequence[str]) -> list[int]:
        """How many of the model's words each of a decoder's words becomes."""
        return [sum(map(self._size, parts)) for parts in self._parts_by_word(words)]

    def lines(self, hypotheses: Sequence[Hypothesis]) -> Lines:
        """The tokens of each hypothesis, with its pauses and inner sentence ends."""
        documents = [with_sentinel(Document(tuple(self._parts(hypothesis)))) for hypothesis in hypotheses]
        lines = Lines.of(
            analyse_documents(documents, self.terms, self.options.normalisation), self.options, self.scorer
        )
        return replace(lines, spellings=list(map(self._as_filler, lines.spellings)))
