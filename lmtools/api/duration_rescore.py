"""`duration rescore`."""

import logging
import math
from dataclasses import dataclass

from lmtools.api.rescore import load_language_model
from lmtools.errors import UsageError
from lmtools.evaluation.alignment import Errors
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_errors import phone_counter
from lmtools.rescoring.durations.reranking import WEIGHTS_TRIED, TimedLists, base_scores, score_lists
from lmtools.rescoring.nbest.inputs import Lists, check_tuning, read_lists
from lmtools.rescoring.nbest.reading import warn_of_unused_weight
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


def _warn_without_choices(path: PathLike, scored: TimedLists, is_given: dict[str, bool]) -> None:
    """Name each flag that is given, if no weights could change the result of these lists."""
    if scored.has_choices:
        return
    message = "%s has no effect, as no list in %s has two hypotheses to rescore; give aligned N-best lists"
    for flag in filter(is_given.get, is_given):
        _log.warning(message, flag, path)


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
        UsageError: `tune` comes with `weight` or with no reference, `tune_reference` comes without it, or a
            number is not finite.
        LmtoolsError: An input is malformed, a reference lacks an utterance, or `output` is an input.
    """
    check_tuning(tune, tune_reference, reference)
    if tune is not None and weight is not None:
        raise UsageError("--tune chooses the weight; give no --weight with it")
    if not all(map(math.isfinite, (weight or 0, lm_weight, word_penalty))):
        raise UsageError("--weight, --lm-weight and --word-penalty must be finite")
    if output is not None:
        check_output(output, [model, nbest, tune, tune_reference, reference, lm])
    loaded = DurationModel.load(model)
    language_model = None if lm is None else load_language_model(lm)
    lists, tuning = read_lists(nbest, reference, tune, tune_reference, lm_weight)
    warn_of_unused_weight(lm_weight, lm, [own.format for own in (lists, tuning) if own])

    def score(own: Lists) -> TimedLists:
        timed = score_lists(loaded, own.nbest, base_scores(own, language_model, lm_weight, word_penalty))
        for reason, count in timed.skipped.items():
            _log.warning("%s: %d utterances keep their first hypothesis: %s", own.path, count, reason)
        return timed

    scored = score(lists)
    is_given = {
        "--weight": weight is not None,
        "--lm": lm is not None,
        "--lm-weight": lm_weight != DEFAULT_LM_WEIGHT,
        "--word-penalty": word_penalty != 0,
    }
    _warn_without_choices(nbest, scored, is_given)
    if tuning:
        scored_tuning = score(tuning)
        _warn_without_choices(tuning.path, scored_tuning, {"--tune": True})
        if scored_tuning.has_choices:
            (weight,) = phone_counter(scored_tuning, tuning.truths).best_weights(zip(WEIGHTS_TRIED))
    weight = DEFAULT_DURATION_WEIGHT if weight is None else float(weight)
    ranks = scored.ranks(weight)

    before = after = None
    if reference is not None:
        counter = phone_counter(scored, lists.truths)
        before = counter.errors(scored.first_ranks)
        after = counter.errors(ranks)
    best = {name: hypothesis.written for name, hypothesis in scored.chosen(ranks).items()}
    if output is not None:
        write_best(output, best)
    return Rescoring(
        utterances=len(best),
        hypotheses=len(lists.hypotheses),
        weight=weight,
        changed=int((ranks > 0).sum()),
        skipped=dict(scored.skipped),
        before=before,
        after=after,
        best=best,
    )
