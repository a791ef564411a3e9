"""`select train` and `select apply`: combine the results of two recognisers (Aono et al.)."""

import logging
import math
from dataclasses import dataclass, field
from typing import get_args

import numpy as np

from lmtools.api.rerank import load_language_model
from lmtools.errors import UsageError, input_error
from lmtools.evaluation.error_rates.matching import References
from lmtools.evaluation.error_rates.utterances import read_utterances, require_known_ids
from lmtools.evaluation.error_rates.wer import SignTest, sign_test
from lmtools.inputs.files import announce_formats
from lmtools.ngram.model_files import files_of_models
from lmtools.rescoring.nbest.reading import warn_of_unused_weight
from lmtools.rescoring.nbest.writing import files_of_lists, write_best
from lmtools.rescoring.selection.cross_validation import cross_validated_choices
from lmtools.rescoring.selection.disputes import LANGUAGE_FEATURES
from lmtools.rescoring.selection.stretches import Stretches, read_stretches
from lmtools.rescoring.selection.style_analysis import WinRate, win_rates
from lmtools.rescoring.selection.voting import Selector
from lmtools.rescoring.selection.word_errors import error_table, gains_of, reference_words
from lmtools.runtime.files import check_output
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, takes_streams
from lmtools.settings import DEFAULT_LM_WEIGHT, SelectionMethod

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SelectionReport(Result):
    """How well a selector chooses, by 10-fold cross-validation.

    Attributes:
        utterances: The number of utterances in the two results.
        words: The number of words in their references.
        stretches: The number of places where the two differ.
        decisive: The number of those places where one recogniser makes fewer errors.
        errors: The word errors of `first`, `second`, each method, `upper_bound` and `lower_bound`.
        error_rates: Those errors divided by `words`.
        by_pos: How often the second acoustic model is likelier, by part of speech. Empty unless words are timed.
        by_language_likelihood: The same, in equal groups by language likelihood.
        baseline: The better recogniser: `first` or `second`.
        sign_tests: For each method, its sign test against `baseline`, over utterances.
    """

    utterances: int
    words: int
    stretches: int
    decisive: int
    errors: dict[str, int]
    error_rates: dict[str, float]
    by_pos: list[WinRate]
    by_language_likelihood: list[WinRate]
    baseline: str = "first"
    sign_tests: dict[str, SignTest] = field(default_factory=dict)


@dataclass(frozen=True)
class Selection(Result):
    """Two recognisers' results, combined.

    Attributes:
        utterances: The number of utterances in the two results.
        stretches: The number of places where the two differ.
        from_second: How many of those went to the second.
        best: Each utterance's chosen words, with spaces between.
    """

    utterances: int
    stretches: int
    from_second: int
    best: dict[str, str]


def _warn_of_unused_weight(
    lm_weight: float, lm: Input | None, stretches: Stretches, formats: list[str]
) -> None:
    has_kaldi_costs = "kaldi-nbest" in formats
    if lm is None:
        warn_of_unused_weight(lm_weight, lm, formats)
    elif lm_weight != DEFAULT_LM_WEIGHT and not stretches.is_timed and not has_kaldi_costs:
        _log.warning(
            "--lm-weight has no effect here: it weighs --lm against each word's acoustic score, and the results "
            "have none; run Julius with -walign, or give `word_scores`"
        )


def _check_lm(
    path: Input, selector: Selector, lm: Input | None, method: SelectionMethod, stretches: Stretches
) -> None:
    """Require `lm` exactly if the selector was trained with one, unless the method uses no language model."""
    if method == "pos" or (method == "likelihood" and not stretches.is_timed):
        if lm is not None:
            _log.warning(
                "--lm has no effect, as --method %s does not use it on these results; leave it out", method
            )
    elif selector.has_lm != (lm is not None):
        raise UsageError(
            f"{path} was trained {'with' if selector.has_lm else 'without'} --lm; do the same here"
        )
    elif method == "language" and len(stretches) and not stretches.features[:, LANGUAGE_FEATURES].any():
        _log.warning(
            "--method language always takes the same side, as the results have no language scores; "
            "give --lm here and in training"
        )


@takes_streams
def train_selector(
    first: Input,
    second: Input,
    reference: Input,
    output: Output,
    *,
    lm: Input | None = None,
    lm_weight: float = DEFAULT_LM_WEIGHT,
) -> SelectionReport:
    """Learn when to trust which of two recognisers, and write the selector.

    Args:
        first: One recogniser's results: a Julius log, a folder of Kaldi's tables, JSON Lines, Kaldi text or trn.
        second: The other recogniser's results, for the same utterances.
        reference: The reference text, as Kaldi text or trn.
        output: The selector to write.
        lm: An ARPA model for each word's language likelihood. Without it, words share the decoder's score.
        lm_weight: The factor for the scores of `lm`, and for Kaldi's lm_cost. The selector keeps it.

    Returns:
        The errors of each method, by cross-validation, with a sign test; and a comparison of the acoustic models.

    Raises:
        UsageError: `lm_weight` is not a finite number above 0.
        LmtoolsError: An input is malformed or empty, the utterance ids do not match, or `output` is an input.
    """
    if not 0 < lm_weight < math.inf:
        raise UsageError(f"--lm-weight must be above 0, not {lm_weight}")
    check_output(output, [*files_of_lists(first, second), reference, *files_of_models(lm)])
    formats: list[str] = []
    model = load_language_model(lm) if lm else None
    stretches = read_stretches(first, second, model, lm_weight, formats)
    _warn_of_unused_weight(lm_weight, lm, stretches, formats)
    reference_file = read_utterances(reference)
    announce_formats([*formats, reference_file.format])
    names = [dispute.name for dispute in stretches.aligned_pairs]
    require_known_ids(names, first, reference_file.tokens, reference)
    references = References(reference_file.tokens, with_fillers=False)
    words_by_name = reference_words(stretches, references)
    words = sum(map(len, words_by_name.values()))
    if not words:
        raise input_error(reference, None, "holds no words; write an id and then the words on each line")

    gains = gains_of(stretches, references)
    if not gains.any():
        _log.warning("neither recogniser is ever better where they differ, so there is nothing to learn")
    choices = cross_validated_choices(stretches, gains)
    by_utterance = error_table(stretches, references, choices, gains)
    errors = {name: sum(counts) for name, counts in by_utterance.items()}
    baseline = min(("first", "second"), key=errors.__getitem__)
    selector = Selector.fit(stretches.features, gains, lm_weight, has_lm=model is not None)
    selector.save(output)
    by_pos, by_language_likelihood = win_rates(stretches.aligned_pairs, words_by_name)
    return SelectionReport(
        utterances=len(names),
        words=words,
        stretches=len(stretches),
        decisive=int(np.count_nonzero(gains)),
        errors=errors,
        error_rates={name: count / words for name, count in errors.items()},
        by_pos=by_pos,
        by_language_likelihood=by_language_likelihood,
        baseline=baseline,
        sign_tests={method: sign_test(by_utterance[method], by_utterance[baseline]) for method in choices},
    )


@takes_streams
def select(
    selector: Input,
    first: Input,
    second: Input,
    output: Output | None = None,
    *,
    lm: Input | None = None,
    method: SelectionMethod = "vote",
) -> Selection:
    """Keep what two recognisers agree on, and choose between them elsewhere.

    Args:
        selector: A selector from `train_selector`.
        first: The results of the recogniser that was first in training.
        second: The other recogniser's results, for the same utterances.
        output: Where to write the chosen words, as Kaldi text.
        lm: The ARPA model, if the selector was trained with one.
        method: The classifier that chooses: `pos`, `language`, `likelihood`, or the `vote` of those three.

    Returns:
        The chosen words, without fillers and markers.

    Raises:
        UsageError: `method` is unknown, or it uses `lm`, which is given here or in training but not in both.
        LmtoolsError: An input is malformed, the utterance ids do not match, or `output` is an input.
    """
    if method not in get_args(SelectionMethod):
        raise UsageError(f"--method must be one of {', '.join(get_args(SelectionMethod))}, not {method}")
    check_output(output, [selector, *files_of_lists(first, second), *files_of_models(lm)])
    loaded = Selector.load(selector)

    formats: list[str] = []
    model = load_language_model(lm) if lm else None
    stretches = read_stretches(first, second, model, loaded.lm_weight, formats, is_plain=loaded.is_plain)
    announce_formats(formats)
    _check_lm(selector, loaded, lm, method, stretches)
    choices = loaded.choices(stretches.features)[method]
    best = stretches.chosen_words(choices)
    if output is not None:
        write_best(output, best)
    return Selection(
        utterances=len(best), stretches=len(stretches), from_second=int(choices.sum()), best=best
    )
