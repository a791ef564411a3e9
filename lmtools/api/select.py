"""`select train` and `select apply`."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import get_args

import numpy as np

from lmtools.errors import UsageError, input_error
from lmtools.evaluation.alignment import count_errors
from lmtools.evaluation.utterances import Utterance, read_tokens, require_names
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.reading import read_nbest
from lmtools.rescoring.selection.disputes import FEATURES, Dispute, disputes_of
from lmtools.rescoring.selection.style_analysis import WinRate, win_rates
from lmtools.rescoring.selection.voting import Selector
from lmtools.runtime.files import PathLike, check_output, write_text
from lmtools.runtime.native import Array
from lmtools.runtime.progress import track
from lmtools.runtime.results import Result
from lmtools.settings import DEFAULT_LM_WEIGHT, SelectionMethod

FOLDS = 10
# With more stretches than this, an utterance's bounds come from choosing each stretch by itself.
_MOST_ENUMERATED = 8
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SelectionReport(Result):
    """`errors` and `error_rates` have `first`, `second`, each method, `upper_bound` and `lower_bound`.

    `decisive` stretches are those where one recogniser makes fewer errors.
    """

    utterances: int
    words: int
    stretches: int
    decisive: int
    errors: dict[str, int]
    error_rates: dict[str, float]
    by_pos: list[WinRate]
    by_language_likelihood: list[WinRate]


@dataclass(frozen=True)
class Selection(Result):
    utterances: int
    stretches: int
    from_second: int
    best: dict[str, str]


def _read(
    first: PathLike, second: PathLike, lm: PathLike | None, lm_weight: float
) -> tuple[list[Dispute], Array, Array]:
    """The disputes, all their stretches' features, and the utterance of each stretch."""
    own, other = (read_nbest(path, lm_weight or DEFAULT_LM_WEIGHT) for path in (first, second))
    require_names(own, first, other, second)
    require_names(other, second, own, first)
    nothing = [Hypothesis((), -math.inf)]
    pairs = {name: ((own[name] or nothing)[0], (other[name] or nothing)[0]) for name in own}
    if any(hypothesis.acoustic is None for pair in pairs.values() for hypothesis in pair):
        _log.warning("some results have no scores, so maximum likelihood cannot judge them")
    disputes = disputes_of(pairs, lm)
    # The decoder's own language score is already weighted.
    rows = [row for dispute in disputes for row in dispute.features(lm_weight if lm else 1)]
    owners = np.repeat(np.arange(len(disputes)), [len(dispute.stretches) for dispute in disputes])
    return disputes, np.array(rows, np.float64).reshape(-1, FEATURES), owners


def _by_utterance(values: Array, owners: Array, utterances: int) -> list[Array]:
    return np.split(values, np.searchsorted(owners, np.arange(1, utterances)))


def _errors(dispute: Dispute, truth: list[str], choices: Sequence[int] | Array) -> int:
    return count_errors(truth, dispute.words(list(choices))).errors


def _gains(dispute: Dispute, truth: list[str]) -> list[int]:
    count = len(dispute.stretches)
    first = _errors(dispute, truth, [0] * count)
    return [first - _errors(dispute, truth, only) for only in np.eye(count, dtype=int)]


def _cross_validated(features: Array, gains: Array, owners: Array, utterances: int) -> dict[str, Array]:
    """Folds are runs of utterances, since neighbours often share a speaker."""
    folds = owners * FOLDS // utterances
    choices = {method: np.zeros(len(gains), bool) for method in get_args(SelectionMethod)}
    for fold in track(np.unique(folds), "Cross-validating", FOLDS):
        held = folds == fold
        for method, found in Selector.fit(features[~held], gains[~held], 0).choices(features[held]).items():
            choices[method][held] = found
    return choices


def _table(
    disputes: list[Dispute],
    truths: dict[str, list[str]],
    choices: dict[str, Array],
    gains: Array,
    owners: Array,
) -> dict[str, int]:
    rows = {"first": np.zeros(len(gains), bool), "second": np.ones(len(gains), bool), **choices}
    parts = [
        _by_utterance(chosen, owners, len(disputes)) for chosen in (*rows.values(), gains > 0, gains < 0)
    ]
    totals = np.zeros(len(rows) + 2, int)
    for dispute, *tried in zip(disputes, *parts, strict=True):
        count = len(dispute.stretches)
        tried += product((0, 1), repeat=count) if count <= _MOST_ENUMERATED else []
        errors = [_errors(dispute, truths[dispute.name], chosen) for chosen in tried]
        totals += [*errors[: len(rows)], min(errors), max(errors)]
    return dict(zip((*rows, "upper_bound", "lower_bound"), totals.tolist(), strict=True))


def train_selector(
    first: PathLike,
    second: PathLike,
    reference: PathLike,
    output: PathLike,
    *,
    lm: PathLike | None = None,
    lm_weight: float = DEFAULT_LM_WEIGHT,
) -> SelectionReport:
    """Learn when to trust which recogniser. The report is by 10-fold cross-validation."""
    if not 0 < lm_weight < math.inf:
        raise UsageError(f"--lm-weight must be above 0, not {lm_weight}")
    check_output(output, [first, second, reference, lm])
    disputes, features, owners = _read(first, second, lm, lm_weight)
    truths = {name: Utterance.of(tokens).words for name, tokens in read_tokens(reference).items()}
    require_names((dispute.name for dispute in disputes), first, truths, reference)
    if not (words := sum(len(truths[dispute.name]) for dispute in disputes)):
        raise input_error(reference, None, "holds no words; write an id and then the words on each line")
    gains = np.array([gain for dispute in disputes for gain in _gains(dispute, truths[dispute.name])], int)
    if not gains.any():
        _log.warning("neither recogniser is ever better where they differ, so there is nothing to learn")
    errors = _table(disputes, truths, _cross_validated(features, gains, owners, len(disputes)), gains, owners)
    Selector.fit(features, gains, lm_weight if lm else 0).save(output)
    rates = {name: count / words for name, count in errors.items()}
    counts = len(disputes), words, len(gains), int(np.count_nonzero(gains))
    return SelectionReport(*counts, errors, rates, *win_rates(disputes, truths))


def select(
    selector: PathLike,
    first: PathLike,
    second: PathLike,
    output: PathLike | None = None,
    *,
    lm: PathLike | None = None,
    method: SelectionMethod = "vote",
) -> Selection:
    """Keep what two recognisers agree on, and choose between them elsewhere."""
    if method not in get_args(SelectionMethod):
        raise UsageError(f"--method must be one of {', '.join(get_args(SelectionMethod))}, not {method}")
    if output is not None:
        check_output(output, [selector, first, second, lm])
    loaded = Selector.load(selector)
    if bool(loaded.lm_weight) != (lm is not None):
        raise UsageError(
            f"{selector} was trained {'with' if loaded.lm_weight else 'without'} --lm; do the same here"
        )
    disputes, features, owners = _read(first, second, lm, loaded.lm_weight)
    choices = loaded.choices(features)[method]
    parts = _by_utterance(choices, owners, len(disputes))
    best = {
        dispute.name: " ".join(dispute.words(part.tolist(), as_written=True))
        for dispute, part in zip(disputes, parts, strict=True)
    }
    if output is not None:
        write_text(output, "".join(f"{name} {words}\n" for name, words in best.items()))
    return Selection(len(disputes), len(choices), int(choices.sum()), best)
