"""`duration rescore`."""

import logging
import math
from dataclasses import dataclass

from lmtools.corpus.inputs import announce_formats
from lmtools.errors import UsageError
from lmtools.evaluation.alignment import Errors
from lmtools.evaluation.utterances import read_utterances
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_errors import PhoneErrorCounter
from lmtools.rescoring.durations.reranking import ScoredLists, score_lists
from lmtools.rescoring.nbest.language_scores import base_scores
from lmtools.rescoring.nbest.reading import read_nbest
from lmtools.rescoring.nbest.writing import write_best
from lmtools.runtime.files import PathLike, check_output
from lmtools.runtime.results import Result
from lmtools.settings import DEFAULT_DURATION_WEIGHT, DEFAULT_LM_WEIGHT

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rescoring(Result):
    """N-best lists after reranking.

    Attributes:
        utterances: The number of lists.
        hypotheses: The number of hypotheses in all of them.
        weight: The weight of the durations, as given or tuned.
        changed: How many utterances have a new best hypothesis.
        skipped: By reason, how many could not be rescored and keep their first.
        before: The phone errors of the first hypotheses, or None without a reference.
        after: Those of the chosen ones.
        best: Each utterance's chosen words, with spaces between.
    """

    utterances: int
    hypotheses: int
    weight: float
    changed: int
    skipped: dict[str, int]
    before: Errors | None
    after: Errors | None
    best: dict[str, str]


def rescore(
    model: PathLike,
    nbest: PathLike,
    output: PathLike | None = None,
    *,
    weight: float | None = None,
    tune: PathLike | None = None,
    tune_reference: PathLike | None = None,
    reference: PathLike | None = None,
    lm: PathLike | None = None,
    lm_weight: float = DEFAULT_LM_WEIGHT,
    word_penalty: float = 0,
) -> Rescoring:
    """Choose each utterance's best hypothesis again, with phone durations.

    Args:
        model: A model from `train_durations`.
        nbest: A Julius log, a folder of Kaldi's tables, or JSON Lines.
        output: Where to write the chosen words, as Kaldi text.
        weight: The weight of the durations. By default it is tuned on `tune`, or else is the paper's 2.4.
        tune: Other N-best lists. The weight with the fewest phone errors on them is taken.
        tune_reference: The true text of `tune`. By default, `reference`.
        reference: The true text of `nbest`, for the phone errors before and after.
        lm: An ARPA model whose scores replace the decoder's language scores.
        lm_weight: The factor for the scores of `lm`, and for Kaldi's lm_cost.
        word_penalty: Added to a hypothesis's score for each word.

    Returns:
        The chosen words, and how they compare with the decoder's.

    Raises:
        UsageError: `tune` comes with `weight` or with no reference, or a number is not finite.
        LmtoolsError: An input is malformed, a reference lacks an utterance, or `output` is an input.
    """
    tuning_truth = tune_reference or reference
    if tune is not None and (weight is not None or not tuning_truth):
        raise UsageError("--tune needs --tune-reference or --reference, and no --weight")
    if not all(map(math.isfinite, (weight or 0, lm_weight, word_penalty))):
        raise UsageError("--weight, --lm-weight and --word-penalty must be finite")
    if output is not None:
        check_output(output, [model, nbest, tune, tune_reference, reference, lm])
    loaded = DurationModel.load(model)
    # One file may serve as both, and a pipe can be read only once.
    truth_paths = [reference] if tune is None else [reference, tuning_truth]
    truths = {path: read_utterances(path) for path in dict.fromkeys(truth_paths) if path is not None}
    formats = [truth.format for truth in truths.values()]

    def read_scored(path: PathLike) -> ScoredLists:
        found = read_nbest(path, lm_weight, formats)
        scored = score_lists(loaded, found, base_scores(found, path, lm, lm_weight, word_penalty))
        for reason, count in scored.skipped.items():
            _log.warning("%s: %d utterances keep their first hypothesis: %s", path, count, reason)
        return scored

    lists = read_scored(nbest)
    tuning_lists = None if tune is None else read_scored(tune)
    announce_formats(formats)
    if tune is not None and tuning_lists and tuning_truth:
        counter = PhoneErrorCounter(tuning_lists, tune, tuning_truth, truths[tuning_truth].tokens)
        weight = counter.best_weight()
        shared = tuning_lists.nbest.keys() & lists.nbest.keys()
        if shared:
            _log.warning("%d utterances are also in --tune, so their errors will look too low", len(shared))
    weight = DEFAULT_DURATION_WEIGHT if weight is None else float(weight)
    ranks = lists.ranks(weight)

    before = after = None
    if reference is not None:
        counter = PhoneErrorCounter(lists, nbest, reference, truths[reference].tokens)
        before = counter.errors(dict.fromkeys(ranks, 0))
        after = counter.errors(ranks)
    best = {name: " ".join(lists.hypothesis(name, rank).words) for name, rank in ranks.items()}
    if output is not None:
        write_best(output, best)
    return Rescoring(
        utterances=len(ranks),
        hypotheses=sum(map(len, lists.nbest.values())),
        weight=weight,
        changed=sum(rank > 0 for rank in ranks.values()),
        skipped=dict(lists.skipped),
        before=before,
        after=after,
        best=best,
    )
