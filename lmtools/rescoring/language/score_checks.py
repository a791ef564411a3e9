"""Checks that a recogniser's scores are log probabilities, to which a language model's scores can be added."""

import logging

from lmtools.errors import input_error
from lmtools.rescoring.nbest.inputs import NBestInput

_log = logging.getLogger(__name__)


def has_language_scores(lists: NBestInput) -> bool:
    return any(hypothesis.language is not None for hypothesis in lists.hypotheses)


def _check_json_scores(lists: NBestInput) -> None:
    """Refuse scores that look like probabilities or costs, since JSON does not say what kind they are."""
    scores = [[hypothesis.total for hypothesis in found] for found in lists.nbest.values()]
    unequal = [own for own in scores if len(set(own)) > 1]
    if unequal and all(0 <= score <= 1 for own in scores for score in own):
        raise input_error(
            lists.path, None, "all scores lie between 0 and 1; give the natural logs of probabilities"
        )
    if 2 * sum(own[0] == min(own) for own in unequal) > len(unequal):
        message = "most lists start with their lowest score; put the best first, and negate costs"
        raise input_error(lists.path, None, message)
    unsorted = sum(own[0] < max(own) for own in unequal)
    if unsorted:
        message = "%s: %d lists do not start with their highest score; the first counts as the recogniser's"
        _log.warning(message, lists.path, unsorted)


def _check_complete_scores(lists: NBestInput) -> None:
    is_separate = has_language_scores(lists)
    for name, hypotheses in lists.nbest.items():
        if any(hypothesis.acoustic is None for hypothesis in hypotheses):
            message = (
                f"{name} has a hypothesis without a score; in JSON, give each a `score`: its natural log "
                "probability, summed over its tokens, and not a mean, a confidence or a cost"
            )
            raise input_error(lists.path, None, message)
        if is_separate and any(hypothesis.language is None for hypothesis in hypotheses):
            message = f"{name} lacks the separate language scores that others have; decode all alike"
            raise input_error(lists.path, None, message)
    if lists.format == "jsonl":
        _check_json_scores(lists)


def _warn_without_choices(lists: NBestInput, consequence: str) -> None:
    if max(map(len, lists.nbest.values())) < 2:
        message = (
            "%s: no utterance has two hypotheses, so there is nothing to choose, and %s; give N-best lists"
        )
        _log.warning(message, lists.path, consequence)


def check_scores(lists: NBestInput, tuning: NBestInput | None) -> None:
    _check_complete_scores(lists)
    _warn_without_choices(lists, "--lm-weight, --word-penalty and --decoder-weight have no effect")
    if tuning:
        _check_complete_scores(tuning)
        _warn_without_choices(tuning, "--tune leaves the recogniser's scores as they are")
        if has_language_scores(tuning) != has_language_scores(lists):
            message = (
                f"of this input and {lists.path}, only one has separate language scores; decode both alike"
            )
            raise input_error(tuning.path, None, message)
