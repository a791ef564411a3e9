"""`Model`: a language model that is loaded once, and then asked."""

import logging
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from lmtools.api.idle_settings import warn_of_unheeded
from lmtools.api.loading import ready_model
from lmtools.corpus.formats.text import whole_document
from lmtools.evaluation.perplexity import exp10
from lmtools.morphology.cutters import pieces_of
from lmtools.morphology.entries import characters_of
from lmtools.morphology.from_documents import analyse_documents
from lmtools.morphology.interning import LINE_END, intern_tokens
from lmtools.ngram.model import NO_WORD
from lmtools.ngram.model_files import open_model
from lmtools.pipeline.lines import Lines, closed
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array
from lmtools.runtime.streams import Standin, behind, takes_streams
from lmtools.runtime.tasks import thread_map
from lmtools.settings import DEFAULTS, Settings
from lmtools.symbols import BOS, BOS_ID, EOS, UNK

Sentence = str | bytes
_SENTENCES_AT_ONCE = 8192
# A word has no particle or punctuation in its middle, and is seldom this long.
_LIKE_A_PHRASE = re.compile(
    r"(?=.*[ぁ-ヺ一-鿿])(?:[^+]{7,}|[^+]+[はがをにでのと、][^+]+|[^+]+(?:[。？！]|です|ます))"
)
_TOKENS_JUDGED = 20
# KenLM splits at these too.
_OTHER_SPACES = bytes.maketrans(b"\n\r\v\f", b"    ")


_log = logging.getLogger(__name__)


class _Scored(NamedTuple):
    """A value for each token of some sentences. Each starts with one that is not scored, at one of `starts`."""

    logs: Array
    matched: Array
    is_unknown: Array
    starts: Array


class State:
    """The history that a `Model` needs to score the next word. Equal states give equal scores."""

    def __init__(self) -> None:
        self._ids: tuple[int, ...] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and self._ids == other._ids

    def __hash__(self) -> int:
        return hash(self._ids)


class FullScore(NamedTuple):
    """As KenLM's `FullScoreReturn`."""

    log_prob: float
    ngram_length: int
    oov: bool


def _encoded(sentence: Sentence) -> bytes:
    if not isinstance(sentence, Sentence):
        raise TypeError(
            f'a sentence is words with spaces between, not a {type(sentence).__name__}; use " ".join'
        )
    return (sentence.encode() if isinstance(sentence, str) else sentence).translate(_OTHER_SPACES)


class Model(os.PathLike[str]):
    """An ARPA model in memory. Its scoring methods are those of KenLM's Python module, and give the same values.

    It serves wherever a model's path does, and is then not read again.

    Args:
        path: An ARPA file, perhaps compressed.
        settings: Its `unit`, `reverse` and `user_dict`, for a model that has no description beside it; and `jobs`.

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
    def __init__(self, path: PathLike, settings: Settings = DEFAULTS) -> None:
        warn_of_unheeded(settings, "Model")
        self.path = str(os.fspath(path))
        self._standin = Standin(self.path)
        self._standin.content = behind(path).content
        stored = self._standin.loaded = open_model(path, settings.jobs)
        self._ready = ready_model(self._standin, settings)
        if any(map(settings.is_given, ("unit", "reverse", "user_dict"))):
            described = replace(self._ready.description, user_dictionary=self._ready.plan.terms)
            self._standin.loaded = replace(stored, description=described)
        self._jobs = settings.jobs
        self._may_warn = self._ready.scorer.is_japanese
        self.order = self._ready.scorer.order
        self.unit = self._ready.options.methods.spoken.unit
        self.reverse = self._ready.options.reverse

    def __fspath__(self) -> str:
        return self._standin

    def __repr__(self) -> str:
        return f"Model({self.path!r})"

    def __contains__(self, word: Sentence) -> bool:
        """Whether the word is in the vocabulary. As in KenLM, `<unk>` is not."""
        word = word.decode() if isinstance(word, bytes) else word
        return word != UNK and self._ready.scorer.knows(word)

    def tokenize(self, text: str) -> list[str]:
        """The model's words for raw text: normalised and split as its own text was, with its user dictionary.

        Args:
            text: A sentence. If it has several, `<sp>` stands between them where the model was built that way.

        Returns:
            The words, in the model's direction: from last to first for a backward model.
        """
        ready = self._ready
        cutter = ready.description.cutter
        if cutter and cutter.is_tokenizer:
            tokens = pieces_of(cutter, text)
        elif ready.scorer.is_japanese:
            words = analyse_documents([closed(whole_document(text, Counter()))], ready.plan.terms)
            (tokens,) = Lines.of(words, ready.options, ready.scorer).spelled()
        elif self.unit == "char":
            tokens = [character for word in text.split() for character in characters_of(word)]
        else:
            tokens = text.split()
        tokens = [token for token in tokens if token not in (BOS, EOS)]
        return tokens[::-1] if self.reverse else tokens

    def _scored(self, sentences: list[Sentence], bos: bool, eos: bool) -> _Scored:
        scorer = self._ready.scorer
        ending = f" {EOS}\n".encode() if eos else b"\n"
        ids, distinct = intern_tokens(b"\n" + ending.join([*map(_encoded, sentences), b""]), b" ")
        # Each line end but the last starts a history, and so takes the place of <s>. One in the text is a word.
        is_start = ids[:-1] == LINE_END
        tokens = ids[:-1] + np.int32(BOS_ID)
        words = [UNK, BOS, *distinct.decode().split("\n")[:-1]]
        word_ids = scorer.word_ids(words)
        if not bos:
            word_ids[BOS_ID] = NO_WORD
        logs, matched = scorer.plain_scores(word_ids, tokens)
        is_unknown = (word_ids == scorer.model.ids[UNK])[tokens]
        if self._may_warn and is_unknown.any():
            self._warn_if_unsplit(words[token] for token in tokens[is_unknown])
        return _Scored(logs, matched, is_unknown, np.flatnonzero(is_start))

    def _warn_if_unsplit(self, unknown: Iterable[str]) -> None:
        for token in islice(filter(_LIKE_A_PHRASE.fullmatch, unknown), _TOKENS_JUDGED):
            if len(self.tokenize(token)) > 1 and self._may_warn:
                self._may_warn = False
                message = "%s is scored as one unknown word; split raw text into words with `tokenize` first"
                _log.warning(message, token[:30])
                return

    def _totals(self, sentences: list[Sentence], bos: bool, eos: bool) -> list[float]:
        scored = self._scored(sentences, bos, eos)
        return list(np.add.reduceat(scored.logs, scored.starts).tolist())

    def score(self, sentence: Sentence, bos: bool = True, eos: bool = True) -> float:
        """The log10 probability of a sentence.

        Args:
            sentence: The model's words, with spaces between. `tokenize` gives them for raw text.
            bos: Whether they follow `<s>`.
            eos: Whether `</s>` is scored after them.
        """
        return self._totals([sentence], bos, eos)[0]

    def score_batch(self, sentences: Iterable[Sentence], bos: bool = True, eos: bool = True) -> list[float]:
        """`score` of each sentence, on all cores, and far faster than one by one.

        Args:
            sentences: Any number of them, such as the lines of an open file.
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
        scored = self._scored([sentence], bos, eos)
        columns = (scored.logs, scored.matched, scored.is_unknown)
        return zip(*(column[1:].tolist() for column in columns), strict=True)

    def perplexity(self, sentence: Sentence) -> float:
        """The plain perplexity of a sentence's words and its end.

        Args:
            sentence: The model's words, with spaces between.
        """
        return exp10(-self.score(sentence) / (len(_encoded(sentence).split()) + 1))

    def BeginSentenceWrite(self, state: State) -> None:
        """Make a state that of a sentence's start.

        Args:
            state: It is overwritten.
        """
        state._ids = (self._ready.scorer.model.ids[BOS],)[: self.order - 1]

    def NullContextWrite(self, state: State) -> None:
        """Make a state that of no history.

        Args:
            state: It is overwritten.
        """
        state._ids = ()

    def BaseFullScore(self, in_state: State, word: Sentence, out_state: State) -> FullScore:
        """A word's `log_prob` in log10, the `ngram_length` that matched, and whether it is `oov`.

        Args:
            in_state: The history.
            word: One of the model's words.
            out_state: It gets the history after the word.
        """
        scorer = self._ready.scorer
        ids = (*in_state._ids, int(scorer.word_ids([_encoded(word).decode()])[0]))
        (log,), (matched,) = scorer.model.score(np.array([ids], np.uint32))
        out_state._ids = ids[len(ids) - min(int(matched), self.order - 1) :]
        return FullScore(float(log), int(matched), ids[-1] == scorer.model.ids[UNK])

    def BaseScore(self, in_state: State, word: Sentence, out_state: State) -> float:
        """A word's log10 probability.

        Args:
            in_state: The history.
            word: One of the model's words.
            out_state: It gets the history after the word.
        """
        return self.BaseFullScore(in_state, word, out_state).log_prob
