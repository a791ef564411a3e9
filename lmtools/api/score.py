"""`score`: the log probability of each line of a text, and of each word."""

import logging
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lmtools.api.loading import ScoringModel, load_scoring_model
from lmtools.api.unused_settings import warn_of_unused_settings
from lmtools.evaluation.perplexity.corrected import exp10, warn_if_mostly_unknown
from lmtools.evaluation.perplexity.scorers import ArrayScorer
from lmtools.inputs.files import Inputs, input_files
from lmtools.morphology.shard import load_words
from lmtools.pipeline.analysis import analyse_corpus
from lmtools.pipeline.lines import LineReader, Lines
from lmtools.runtime.progress import step
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, takes_streams
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings
from lmtools.symbols import BOS_ID, EOS_ID, MARKERS, UNK

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class WordScore:
    """How one token scored.

    Attributes:
        word: The word, pause or sentence end.
        log10: Its log10 probability given the tokens before it; in a backward model, given those after it.
        order: The length of the longest listed n-gram that ends in it.
        oov: Whether the model does not know it, so that it scored as `<unk>`.
    """

    word: str
    log10: float
    order: int
    oov: bool


@dataclass(frozen=True)
class SentenceScore:
    """How one line scored.

    Attributes:
        file: The file that holds the line.
        line: The line number; or in a structured format, such as subtitles, the number of the sentence or utterance.
        text: Its tokens, with spaces between.
        log10: The log10 probability of its tokens and its end, as KenLM gives it.
        perplexity: The plain perplexity of its tokens and its end.
        words: The number of its words, fillers among them.
        oov: How many of those the model does not know.
        scores: The score of each token, or None unless asked for. They sum to `log10`.
    """

    file: str
    line: int
    text: str
    log10: float
    perplexity: float
    words: int
    oov: int
    scores: list[WordScore] | None


@dataclass(frozen=True)
class Scores(Result):
    """The scores of a text.

    Attributes:
        sentences: One for each line, in order. A line without words is scored as an empty sentence.
    """

    sentences: list[SentenceScore]


def _sentences(
    model: ScoringModel[ArrayScorer], lines: Lines, places: Iterator[tuple[str, int]], *, with_words: bool
) -> Iterator[SentenceScore]:
    scorer, reverse = model.scorer, model.options.reverse
    log_probs, matched = lines.scores(scorer, reverse=reverse)
    is_scored = lines.tokens != (EOS_ID if reverse else BOS_ID)
    is_word = lines.tokens >= len(MARKERS)
    is_oov = is_word & (scorer.word_ids(lines.spellings) == scorer.model.ids[UNK])[lines.tokens]
    spelled = np.array(lines.spellings, object)[lines.tokens].tolist()

    def word_scores(start: int, stop: int) -> list[WordScore]:
        places = (start + np.flatnonzero(is_scored[start:stop])).tolist()
        return [
            WordScore(spelled[at], float(log_probs[at]), int(matched[at]), bool(is_oov[at])) for at in places
        ]

    sums = (lines.sums(values).tolist() for values in (log_probs, is_scored, is_word, is_oov))
    for (start, stop), log10, tokens, words, oov in zip(pairwise(lines.bounds.tolist()), *sums, strict=True):
        file, number = next(places)
        yield SentenceScore(
            file=file,
            line=number,
            text=" ".join(spelled[start + 1 : stop - 1]),
            log10=log10,
            perplexity=exp10(-log10 / tokens),
            words=words,
            oov=oov,
            scores=word_scores(start, stop) if with_words else None,
        )


def scored_lines(
    model: Input, texts: Inputs, settings: Settings, *, words: bool
) -> Generator[SentenceScore, None, None]:
    """Yield the results of `score` line by line, so that a caller need not hold them all in memory."""
    files = input_files(texts)
    with step("Reading the model"):
        loaded = load_scoring_model(model, settings)
    plan = loaded.plan
    reader = plan.reader(files, LineReader)
    oov = word_count = 0
    with Workspace(plan.resources) as workspace:
        corpus = analyse_corpus(reader, plan.cache, workspace)
        warn_of_unused_settings("score", settings, plan, corpus, gaps=[loaded.options.methods])
        places = ((file.printable_path, number + 1) for file in files for number in range(file.units))
        for shard in corpus.shards:
            lines = Lines.of(load_words(shard.path), loaded.options, loaded.scorer)
            for sentence in _sentences(loaded, lines, places, with_words=words):
                oov += sentence.oov
                word_count += sentence.words
                yield sentence
    if oov and not loaded.scorer.knows(UNK):
        _log.warning("the model has no <unk>, so each of %d unknown words scores -100, as in KenLM", oov)
    warn_if_mostly_unknown(oov, word_count)


@takes_streams
def score(model: Input, texts: Inputs, settings: Settings = DEFAULTS, *, words: bool = False) -> Scores:
    """Score each line of a text as a sentence of its own.

    Args:
        model: An ARPA file, perhaps compressed.
        texts: A file or folder, or a list of them, in any format.
        settings: How to read the text, as for `perplexity`.
        words: Also give each word's score, the order that matched, and whether it is unknown.

    Returns:
        The scores of each line.

    Raises:
        UsageError: The settings would insert pauses or fillers.
        LmtoolsError: The model or the text cannot be read.
        OSError: There is no such model.

    Example:
        >>> import lmtools
        >>> _ = lmtools.build("text.txt", "lm.arpa")
        >>> [(sentence.line, sentence.oov) for sentence in score("lm.arpa", "test.txt").sentences]
        [(1, 0), (2, 1), (3, 0), (4, 1)]
    """
    return Scores(list(scored_lines(model, texts, settings, words=words)))
