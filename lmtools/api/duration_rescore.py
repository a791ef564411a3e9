"""`duration rescore`: rerank N-best lists with a model of phone durations."""

import logging
import math
from dataclasses import dataclass, field, replace

from lmtools.api.rerank import load_language_model
from lmtools.errors import UsageError
from lmtools.evaluation.error_rates.alignment import Errors
from lmtools.ngram.model_files import files_of_models
from lmtools.rescoring.durations.comparison import PredictorResult, RescoringEvaluator
from lmtools.rescoring.durations.model import TREE, DurationModel
from lmtools.rescoring.durations.phone_errors import phone_counter
from lmtools.rescoring.durations.reranking import WEIGHTS_TRIED, DurationScoredLists, base_scores, score_lists
from lmtools.rescoring.nbest.inputs import NBestInput, check_tuning, read_lists
from lmtools.rescoring.nbest.reading import warn_of_unused_weight
from lmtools.rescoring.nbest.writing import files_of_lists, write_best
from lmtools.runtime.files import check_output
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, takes_streams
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
        after: The phone errors of the chosen hypotheses, or None without a reference.
        best: Each utterance's chosen words, with spaces between.
        best_possible: The phone errors of the best hypothesis of each list, or None without a reference.
        best_rank_before: That hypothesis's mean rank in the decoder's lists, from 1, or None without a reference.
        predictors: With a reference, the results of `tree`, and of the baselines `linear_context` and `linear`.
    """

    utterances: int
    hypotheses: int
    weight: float
    changed: int
    skipped: dict[str, int]
    before: Errors | None
    after: Errors | None
    best: dict[str, str]
    best_possible: Errors | None = None
    best_rank_before: float | None = None
    predictors: dict[str, PredictorResult] = field(default_factory=dict)


def _warn_without_choices(path: Input, scored: DurationScoredLists, is_given: dict[str, bool]) -> None:
    """Warn of each given flag if no list has two hypotheses to rescore, so that no weight changes the result."""
    if scored.has_choices:
        return
    message = "%s has no effect, as no list in %s has two hypotheses to rescore; give aligned N-best lists"
    for flag in filter(is_given.get, is_given):
        _log.warning(message, flag, path)


def _tuned_weights(tuning: NBestInput, scored: dict[str, DurationScoredLists]) -> dict[str, float]:
    """For each predictor, the weight that gives the fewest phone errors. A tie goes to the lowest weight."""
    counter = phone_counter(scored[TREE], tuning.references)
    return {name: float(counter.best_weights(zip(WEIGHTS_TRIED), lists)[0]) for name, lists in scored.items()}


@takes_streams
def rescore_durations(
    model: Input,
    nbest: Input,
    output: Output | None = None,
    *,
    weight: float | None = None,
    tune: Input | None = None,
    tune_reference: Input | None = None,
    reference: Input | None = None,
    lm: Input | None = None,
    lm_weight: float = DEFAULT_LM_WEIGHT,
    word_penalty: float = 0,
) -> Rescoring:
    """Rerank each utterance's N-best list with a model of phone durations.

    Args:
        model: A model from `train_durations`.
        nbest: A Julius log, a folder of Kaldi's tables, or JSON Lines.
        output: Where to write the chosen words, as Kaldi text.
        weight: The weight of the durations. By default it is tuned on `tune`, or else is the paper's 2.4.
        tune: Other N-best lists. The weight with the fewest phone errors on them is taken, and each baseline
            gets its own.
        tune_reference: The reference text of `tune`. By default, `reference`.
        reference: The reference text of `nbest`, to count the phone errors before, after, and with the baselines.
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
    check_output(
        output, [model, *files_of_lists(nbest, tune), tune_reference, reference, *files_of_models(lm)]
    )
    loaded = DurationModel.load(model)
    language_model = None if lm is None else load_language_model(lm)
    lists, tuning = read_lists(nbest, reference, tune, tune_reference, lm_weight)
    warn_of_unused_weight(lm_weight, lm, [each.format for each in (lists, tuning) if each])

    def score(each: NBestInput) -> dict[str, DurationScoredLists]:
        timed = score_lists(loaded, each.nbest, base_scores(each, language_model, lm_weight, word_penalty))
        for reason, count in timed[TREE].skipped.items():
            _log.warning("%s: %d utterances keep their first hypothesis: %s", each.path, count, reason)
        return timed

    by_predictor = score(lists)
    scored = by_predictor[TREE]
    is_given = {
        "--weight": weight is not None,
        "--lm": lm is not None,
        "--lm-weight": lm_weight != DEFAULT_LM_WEIGHT,
        "--word-penalty": word_penalty != 0,
    }
    _warn_without_choices(nbest, scored, is_given)
    weights = dict.fromkeys(by_predictor, DEFAULT_DURATION_WEIGHT if weight is None else float(weight))
    if tuning:
        scored_tuning = score(tuning)
        _warn_without_choices(tuning.path, scored_tuning[TREE], {"--tune": True})
        if scored_tuning[TREE].has_choices:
            weights = _tuned_weights(tuning, scored_tuning)
    ranks = scored.ranks(weights[TREE])

    result = Rescoring(
        utterances=len(lists.nbest),
        hypotheses=len(lists.hypotheses),
        weight=weights[TREE],
        changed=int((ranks > 0).sum()),
        skipped=dict(scored.skipped),
        before=None,
        after=None,
        best={name: hypothesis.written for name, hypothesis in scored.chosen(ranks).items()},
    )
    if reference is not None:
        evaluator = RescoringEvaluator(scored, phone_counter(scored, lists.references))
        predictors = evaluator.compare(by_predictor, weights)
        result = replace(
            result,
            before=evaluator.before,
            after=predictors[TREE].errors,
            best_possible=evaluator.best_possible,
            best_rank_before=evaluator.best_rank(),
            predictors=predictors,
        )
    if output is not None:
        write_best(output, result.best)
    return result


# The name under which it was first released.
rescore = rescore_durations
