"""`terms --compounds`: the compounds and rare nouns of a corpus, ranked against the bundled background."""

import logging
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lmtools.corpus.terms.term import is_kana, key_of
from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.morphology.compounds import Candidate, candidates_in
from lmtools.ngram.bundled import EVERYDAY_PATH
from lmtools.ngram.model import NO_WORD, BackoffModel
from lmtools.ngram.model_files import open_model
from lmtools.pipeline.analysis import AnalysedCorpus
from lmtools.runtime.progress import step, track
from lmtools.symbols import UNK

# As many as a user can check at once. Once they are in --user-dict, another run lists the next ones.
MOST_COMPOUNDS = 300
_LEAST_COUNT = 2
# Both are log10 probabilities. The background's rarest words have about the first.
_UNKNOWN_WORD_LOG = -7.0
_RARE_WORD_LOG = -6.3
_log = logging.getLogger(__name__)


def _log_probabilities(background: BackoffModel, candidates: Sequence[Candidate]) -> list[float]:
    """For each candidate, the background's log10 bigram probability of its words in a row."""
    unknown = background.ids[UNK]
    rows: list[tuple[int, int]] = []
    owners = []
    for number, candidate in enumerate(candidates):
        ids = [int(NO_WORD), *(background.ids.get(word.surface, unknown) for word in candidate.words)]
        rows += pairwise(ids)
        owners += [number] * len(candidate.words)
    bigrams = np.array(rows, np.uint32).reshape(-1, 2)
    log_probs = np.where(bigrams[:, 1] == unknown, _UNKNOWN_WORD_LOG, background.score(bigrams)[0])
    return list(np.bincount(np.array(owners, int), log_probs).tolist())


def _has_rare_word(candidate: Candidate, background: BackoffModel) -> bool:
    """Whether the background lacks one of its words. Words in kana do not count, since they show their reading."""
    return any(word.surface not in background.ids and not is_kana(word.surface) for word in candidate.words)


def typical_compounds(corpus: AnalysedCorpus, known: UserDictionary) -> list[Candidate]:
    """The compounds that are typical of the corpus, the most typical first, without the `known` terms."""
    shards = track(corpus.shards, "Finding compounds", len(corpus.shards))
    listed = {term.key for term in known.terms}
    found = [
        each
        for each in candidates_in(shard.running_words() for shard in shards)
        if key_of(each.text) not in listed
    ]
    repeated = [each for each in found if each.alone + each.nested >= _LEAST_COUNT]
    # A short text repeats few compounds, so there those that occur once stay in.
    found = repeated if len(found) > MOST_COMPOUNDS else found
    with step("Reading the background"):
        background = open_model(EVERYDAY_PATH).model
    log_probs = _log_probabilities(background, found)
    scored = [
        (each.termhood(corpus.word_count, log), each)
        for each, log in zip(found, log_probs, strict=True)
        if len(each.words) > 1 or (log < _RARE_WORD_LOG and len(each.text) > 1)
    ]
    scored.sort(key=lambda pair: (-pair[0], pair[1].text))
    typical = [each for termhood, each in scored[:MOST_COMPOUNDS] if termhood > 0]
    if not typical:
        _log.warning("the text has no compound that is typical of it")
    return [each._replace(has_rare_word=_has_rare_word(each, background)) for each in typical]
