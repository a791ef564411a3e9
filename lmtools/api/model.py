"""`Model`: a language model in memory, with the scoring methods of KenLM's Python module."""

import logging
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import filterfalse, islice
from typing import NamedTuple

import numpy as np

from lmtools.api.loading import load_scoring_model
from lmtools.api.plan import cache_of
from lmtools.api.unused_settings import warn_of_unsupported_settings
from lmtools.corpus.dropped import Dropped
from lmtools.corpus.formats.text import whole_document
from lmtools.evaluation.perplexity.corrected import exp10
from lmtools.morphology.entries import characters_of
from lmtools.morphology.from_documents import analyse_documents
from lmtools.morphology.interning import PADDING
from lmtools.morphology.tokenizer_files import pieces_of
from lmtools.ngram.line_total import MOST_BYTES, LineTotal
from lmtools.ngram.model import NO_WORD
from lmtools.ngram.packed import NEW_HISTORY, TextScores
from lmtools.pipeline.lines import Lines, with_sentinel
from lmtools.pipeline.model_cache import open_packed
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input, Loaded, name_of, takes_streams
from lmtools.runtime.tasks import thread_map
from lmtools.settings import DEFAULTS, Settings
from lmtools.symbols import BOS, EOS, UNK

Sentence = str | bytes
_SENTENCES_AT_ONCE = 8192
# Japanese that looks unsplit: 7 characters or more, a particle or comma in the middle, or a sentence's ending.
_LIKE_A_PHRASE = re.compile(
    r"(?=.*[ぁ-ヺ一-鿿])(?:[^+]{7,}|[^+]+[はがをにでのと、][^+]+|[^+]+(?:[。？！]|です|ます))"
)
_UNKNOWN_WORDS_CHECKED = 1000
# Templates that put the markers around a sentence. The kernel of `score` needs padding after the text.
_WITH_END, _WITHOUT_END = f"{BOS} %b {EOS} ".encode(), f"{BOS} %b ".encode()
_PADDED_WITH_END, _PADDED_WITHOUT_END = bytearray(_WITH_END + PADDING), bytearray(_WITHOUT_END + PADDING)
_IS_SPACE = np.array([bytes([byte]).isspace() for byte in range(256)])
_log = logging.getLogger(__name__)


class State:
    """The history that a `Model` needs to score the next word. Equal states give equal scores."""

    def __init__(self) -> None:
        self._ids: tuple[int, ...] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and self._ids == other._ids

    def __hash__(self) -> int:
        return hash(self._ids)


class FullScore(NamedTuple):
    """A word's log10 probability, matched order and OOV flag, as in KenLM's `FullScoreReturn`."""

    log_prob: float
    ngram_length: int
    oov: bool


def _encoded(sentence: Sentence) -> bytes:
    if isinstance(sentence, str):
        return sentence.encode()
    if isinstance(sentence, bytes):
        return sentence
    raise TypeError(f'a sentence is words with spaces between, not a {type(sentence).__name__}; use " ".join')


def _with_markers(sentence: Sentence, eos: bool) -> bytes:
    return (_WITH_END if eos else _WITHOUT_END) % _encoded(sentence)


class Model(Loaded, os.PathLike[str]):
    """An ARPA model in memory. Its scoring methods are those of KenLM's Python module, and give the same values.

    Any function that takes a model's path takes a `Model` too, and then does not read the file again.

    Args:
        path: An ARPA file, perhaps compressed.
        settings: Its `unit`, `reverse` and `user_dict`, for a model that has no description beside it;
            and `jobs`, `cache_dir` and `no_cache`.

    Attributes:
        path: The file.
        order: The length of its longest n-grams.
        unit: "surface", "pos" or "char".
        reverse: Whether it runs from the last word to the first.

    Raises:
        LmtoolsError: The model or its description cannot be read.
        OSError: There is no such file.

    Example:
        >>> import lmtools
        >>> _ = lmtools.build("text.txt", "lm.arpa")
        >>> model = Model("lm.arpa")
        >>> model.tokenize("図書館は3月に開きます。")
        ['図書', '館', 'は', '三', '月', 'に', '開き', 'ます']
        >>> model.score("図書 館 は") > model.score("は 館 図書"), "図書" in model
        (True, True)
    """

    @takes_streams
    def __init__(self, path: Input, settings: Settings = DEFAULTS) -> None:
        warn_of_unsupported_settings(settings, "Model")
        self.path = name_of(path)
        stored = open_packed(path, cache_of(settings), settings.jobs)
        self._scoring = load_scoring_model(Loaded(path, stored), settings)
        if any(map(settings.is_given, ("unit", "reverse", "user_dict"))):
            described = replace(self._scoring.description, user_dictionary=self._scoring.plan.terms)
            stored = replace(stored, description=described)
        super().__init__(path, stored)
        self._jobs = settings.jobs
        self._words, self._packed = self._scoring.scorer.words, self._scoring.scorer.packed
        self._start, self._unknown = (int(number) for number in self._words.of([BOS, UNK], 0))
        self._line_total = LineTotal(self._packed, self._words.table, self._unknown)
        # By `bos`, the id that takes the place of a line's <s>. NEW_HISTORY gives it no history and no score.
        self._first_ids = {True: NEW_HISTORY | self._start, False: NEW_HISTORY | int(NO_WORD)}
        self._checks_left = _UNKNOWN_WORDS_CHECKED * self._scoring.scorer.is_japanese
        self.order = self._scoring.scorer.order
        self.unit = self._scoring.options.methods.spoken.unit
        self.reverse = self._scoring.options.reverse

    def __fspath__(self) -> str:
        return self.path

    def __repr__(self) -> str:
        return f"Model({self.path!r})"

    def __contains__(self, word: Sentence) -> bool:
        """Whether the word is in the vocabulary. As in KenLM, `<unk>` is not."""
        word = word.decode() if isinstance(word, bytes) else word
        return word != UNK and self._scoring.scorer.knows(word)

    def tokenize(self, text: str) -> list[str]:
        """The model's words for raw text: normalised and split as its own text was, with its user dictionary.

        Args:
            text: A sentence. If it has several, `<sp>` stands between them where the model was built that way.

        Returns:
            The words, in the model's direction: from last to first for a backward model.
        """
        scoring = self._scoring
        tokenizer = scoring.description.tokenizer
        if tokenizer and tokenizer.is_subword:
            tokens = pieces_of(tokenizer, text)
        elif scoring.scorer.is_japanese:
            words = analyse_documents(
                [with_sentinel(whole_document(text, Dropped()))],
                scoring.plan.terms,
                scoring.plan.normalisation,
            )
            (tokens,) = Lines.of(words, scoring.options, scoring.scorer).spelled()
        elif self.unit == "char":
            tokens = [character for word in text.split() for character in characters_of(word)]
        else:
            tokens = text.split()
        tokens = [token for token in tokens if token not in (BOS, EOS)]
        return tokens[::-1] if self.reverse else tokens

    def _ids(self, text: bytes) -> Array:
        """The ids of the words of `text`, in which every word, even the last, is followed by white space."""
        ids, missing = self._words.in_text(text, self._unknown)
        if missing and self._checks_left:
            self._warn_of_raw_text(text)
        return ids

    def _warn_of_raw_text(self, text: bytes) -> None:
        """Warn once if an unknown word looks like unsplit text. Only the first unknown words met are checked."""
        # Split as bytes, since the look-up takes only ASCII white space for the end of a word.
        words = map(bytes.decode, text.split())
        for token in islice(filterfalse(self._scoring.scorer.knows, words), self._checks_left):
            self._checks_left = max(self._checks_left - 1, 0)
            if _LIKE_A_PHRASE.fullmatch(token) and len(self.tokenize(token)) > 1:
                self._checks_left = 0
                message = "%s is scored as one unknown word; split raw text into words with `tokenize` first"
                _log.warning(message, token[:30])
                return

    def _walk(self, line: bytes, bos: bool) -> TextScores:
        ids = self._ids(line)
        ids[0] = self._first_ids[bool(bos)]
        return self._packed.walk(ids)

    def _totals(self, sentences: list[Sentence], bos: bool, eos: bool) -> list[float]:
        """The log10 probability of each sentence, from one pass over all of them joined together."""
        lines = [_with_markers(sentence, eos) for sentence in sentences]
        text = b"".join(lines)
        ids = self._ids(text)
        is_space = _IS_SPACE.take(np.frombuffer(text, np.uint8))
        word_ends = np.flatnonzero(is_space[1:] > is_space[:-1])
        starts = np.searchsorted(word_ends, np.cumsum([0, *map(len, lines[:-1])]))
        ids[starts] = self._first_ids[bool(bos)]
        return list(np.add.reduceat(self._packed.walk(ids).log_probs, starts).tolist())

    def score(self, sentence: Sentence, bos: bool = True, eos: bool = True) -> float:
        """The log10 probability of a sentence.

        Args:
            sentence: The model's words, with spaces between. `tokenize` gives them for raw text.
            bos: Whether they follow `<s>`.
            eos: Whether `</s>` is scored after them.
        """
        text = sentence.encode() if type(sentence) is str else _encoded(sentence)
        if len(text) > MOST_BYTES:
            return self._walk(_with_markers(text, eos), bos).total
        line = (_PADDED_WITH_END if eos else _PADDED_WITHOUT_END) % text
        total, missing = self._line_total.of(line, self._first_ids[bool(bos)])
        if missing and self._checks_left:
            self._warn_of_raw_text(text)
        return total

    def score_batch(self, sentences: Iterable[Sentence], bos: bool = True, eos: bool = True) -> list[float]:
        """The `score` of each sentence. It uses all cores, and is far faster than a call for each.

        Args:
            sentences: Any number of sentences, such as the lines of an open file.
            bos: Whether each follows `<s>`.
            eos: Whether `</s>` is scored after each.
        """
        if isinstance(sentences, Sentence):
            raise TypeError("score_batch takes many sentences; for one, use score")
        waiting = iter(sentences)
        batches = iter(lambda: list(islice(waiting, _SENTENCES_AT_ONCE)), [])
        totals = thread_map(partial(self._totals, bos=bos, eos=eos), batches, self._jobs)
        return [total for of_batch in totals for total in of_batch]

    def full_scores(
        self, sentence: Sentence, bos: bool = True, eos: bool = True
    ) -> Iterator[tuple[float, int, bool]]:
        """For each word and then `</s>`: its log10 probability, the order that matched, and whether it is unknown.

        Args:
            sentence: The model's words, with spaces between.
            bos: Whether they follow `<s>`.
            eos: Whether `</s>` is scored after them.
        """
        _, log_probs, found = self._walk(_with_markers(sentence, eos), bos)
        columns = (log_probs, found[:, -1], found[:, 0] == self._unknown)
        return zip(*(column[1:].tolist() for column in columns), strict=True)

    def perplexity(self, sentence: Sentence) -> float:
        """The plain perplexity of a sentence's words and its end.

        Args:
            sentence: The model's words, with spaces between.
        """
        return exp10(-self.score(sentence) / (len(_encoded(sentence).split()) + 1))

    def BeginSentenceWrite(self, state: State) -> None:
        """Set a state to the start of a sentence.

        Args:
            state: The state to overwrite.
        """
        state._ids = (self._start,)[: self.order - 1]

    def NullContextWrite(self, state: State) -> None:
        """Set a state to an empty history.

        Args:
            state: The state to overwrite.
        """
        state._ids = ()

    def BaseFullScore(self, in_state: State, word: Sentence, out_state: State) -> FullScore:
        """A word's `log_prob` in log10, the `ngram_length` that matched, and whether it is `oov`.

        Args:
            in_state: The history.
            word: One of the model's words.
            out_state: The state to overwrite with the history after the word.
        """
        found_ids = self._ids(_encoded(word) + b" ")
        ids = (*in_state._ids, int(found_ids[0]) if len(found_ids) == 1 else self._unknown)
        _, log_probs, found = self._packed.walk(np.array(ids, np.int64))
        matched = int(found[-1, -1])
        out_state._ids = ids[len(ids) - min(matched, self.order - 1) :]
        return FullScore(float(log_probs[-1]), matched, ids[-1] == self._unknown)

    def BaseScore(self, in_state: State, word: Sentence, out_state: State) -> float:
        """A word's log10 probability.

        Args:
            in_state: The history.
            word: One of the model's words.
            out_state: The state to overwrite with the history after the word.
        """
        return self.BaseFullScore(in_state, word, out_state).log_prob
