"""`duration rescore`. Hypothesis j, with M_j phones and W_j words, scores (equations 1, 8 and 9)

A_j + alpha L_j + beta W_j + weight * mean(M) * D_j        D_j = mean of log10 P(d | v) over its phones
"""

import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from lmtools.errors import UsageError, input_error
from lmtools.evaluation.alignment import Errors, count_errors
from lmtools.evaluation.utterances import Utterance, read_tokens, require_names
from lmtools.evaluation.wer import phones_of
from lmtools.morphology.phones import kana_phones
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_table import PhoneTableBuilder
from lmtools.rescoring.durations.samples import samples_of
from lmtools.rescoring.inventory import NAMES, PHONE_IDS, SILENCE, UnknownPhoneError, pos_ids
from lmtools.rescoring.nbest.hypothesis import Hypothesis, NBest
from lmtools.rescoring.nbest.language_scores import spoken_words, word_logs
from lmtools.rescoring.nbest.reading import read_nbest
from lmtools.runtime.files import PathLike, check_output, write_text
from lmtools.runtime.native import Array
from lmtools.runtime.results import Result
from lmtools.settings import DEFAULT_DURATION_WEIGHT, DEFAULT_LM_WEIGHT

WEIGHTS_TRIED = (0, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rescoring(Result):
    """`skipped` counts, by reason, the utterances that keep their first hypothesis. Errors are of phones."""

    utterances: int
    hypotheses: int
    weight: float
    changed: int
    skipped: dict[str, int]
    before: Errors | None
    after: Errors | None
    best: dict[str, str]


@dataclass
class ScoredLists:
    """For each utterance that can be rescored: its hypotheses' other scores, and mean(M) * D."""

    nbest: NBest
    scores: dict[str, tuple[Array, Array]] = field(default_factory=dict)
    skipped: Counter[str] = field(default_factory=Counter)

    def ranks(self, weight: float) -> dict[str, int]:
        chosen = {
            name: int((base + weight * durations).argmax()) for name, (base, durations) in self.scores.items()
        }
        return {name: chosen.get(name, 0) for name in self.nbest}

    def hypothesis(self, name: str, rank: int) -> Hypothesis:
        return self.nbest[name][rank] if self.nbest[name] else Hypothesis(())


def _obstacle(hypotheses: Sequence[Hypothesis], model_needs_words: bool) -> str | None:
    if not hypotheses:
        return "the search failed"
    if not all(hypothesis.durations for hypothesis in hypotheses):
        return "no phone alignment (Julius needs -palign, and Kaldi phones.ctm)"
    if any(hypothesis.acoustic is None for hypothesis in hypotheses):
        return "no acoustic score"
    if model_needs_words and any(h.words and max(h.phone_words, default=-1) < 0 for h in hypotheses):
        return "the model asks about words, and the phones have none"
    return None


def score_lists(model: DurationModel, nbest: NBest, other_scores: Array) -> ScoredLists:
    """`other_scores` has an entry for every hypothesis, in order."""
    lists, builder, needs_words = ScoredLists(nbest), PhoneTableBuilder(), model.needs_words
    usable, first = {}, 0
    for name, hypotheses in nbest.items():
        try:
            phones = [PHONE_IDS.each(hypothesis.phones) for hypothesis in hypotheses]
            obstacle = _obstacle(hypotheses, needs_words)
        except UnknownPhoneError as error:
            obstacle = f"unknown phone {error.label[:30]!r}"
        if obstacle:
            lists.skipped[obstacle] += 1
        else:
            usable[name] = other_scores[first : first + len(hypotheses)]
            for h, ids in zip(hypotheses, phones, strict=True):
                words, pos = (h.phone_words, pos_ids(h.words)) if needs_words else ((), [])
                builder.add(name, "", ids, h.durations, words, pos)
        first += len(hypotheses)

    samples = samples_of(table := builder.finish(), model.usual_vowel)
    mean, variance = model.tree.predict(samples)
    logs = (
        -0.5 * (np.log(2 * np.pi * variance) + (samples.milliseconds - mean) ** 2 / variance) / math.log(10)
    )
    counts = np.bincount(samples.utterances, minlength=len(table.names))
    means, first = np.bincount(samples.utterances, logs, len(counts)) / np.maximum(counts, 1), 0
    for name, base in usable.items():
        own, phone_counts = means[first : first + len(base)], counts[first : first + len(base)]
        # A hypothesis of pure silence has no durations, and should not win by that.
        lists.scores[name] = base, phone_counts.mean() * np.where(phone_counts, own, own.min())
        first += len(base)
    return lists


def _other_scores(
    nbest: NBest, path: PathLike, lm: PathLike | None, lm_weight: float, penalty: float
) -> Array:
    hypotheses = [hypothesis for found in nbest.values() for hypothesis in found]
    scores = np.array([hypothesis.total for hypothesis in hypotheses], np.float64)
    if lm is not None:
        if any(hypothesis.language is None for hypothesis in hypotheses):
            raise input_error(
                path, None, "has no separate language scores for --lm to replace; use -separatescore"
            )
        logs = [part.sum() for part in word_logs(lm, [hypothesis.words for hypothesis in hypotheses])]
        scores = np.array([hypothesis.acoustic or 0 for hypothesis in hypotheses]) + lm_weight * np.array(
            logs
        )
    return scores + penalty * np.array([spoken_words(h.words) for h in hypotheses]) if penalty else scores


def _reference_phones(tokens: list[str]) -> list[str]:
    """Phones stand as they are, katakana is read as it is written, and other text is analysed."""
    words = Utterance.of(tokens, with_fillers=True).words
    if all(token in NAMES or token in ("sp", "silB", "silE") for token in tokens):
        return [token for token in tokens if PHONE_IDS[token] != SILENCE]
    is_katakana = all("ァ" <= character <= "ー" for word in words for character in word)
    return list(kana_phones("".join(words))) if is_katakana else phones_of(words)


def _heard_phones(hypothesis: Hypothesis) -> list[str]:
    try:
        if hypothesis.phones:
            return [NAMES[phone] for phone in PHONE_IDS.each(hypothesis.phones) if phone != SILENCE]
    except UnknownPhoneError:
        pass
    return _reference_phones(list(hypothesis.words))


class _Judge:
    def __init__(self, lists: ScoredLists, path: PathLike, reference: PathLike) -> None:
        truths = read_tokens(reference)
        require_names(lists.nbest, path, truths, reference)
        self._lists, self._truths = lists, {name: _reference_phones(truths[name]) for name in lists.nbest}
        self._known: dict[tuple[str, int], Errors] = {}

    def errors(self, ranks: Mapping[str, int]) -> Errors:
        for name, rank in ranks.items() - self._known.keys():
            self._known[name, rank] = count_errors(
                self._truths[name], _heard_phones(self._lists.hypothesis(name, rank))
            )
        return sum(map(self._known.__getitem__, ranks.items()), Errors())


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
    """Choose each utterance's best hypothesis with durations. The weight is given, or tuned on the lists `tune`."""
    if tune is not None and (weight is not None or not (tune_reference or reference)):
        raise UsageError("--tune needs --tune-reference or --reference, and no --weight")
    if not all(map(math.isfinite, (weight or 0, lm_weight, word_penalty))):
        raise UsageError("--weight, --lm-weight and --word-penalty must be finite")
    if output is not None:
        check_output(output, [model, nbest, tune, tune_reference, reference, lm])
    loaded = DurationModel.load(model)

    def scored(path: PathLike) -> ScoredLists:
        found = read_nbest(path, lm_weight)
        lists = score_lists(loaded, found, _other_scores(found, path, lm, lm_weight, word_penalty))
        for reason, count in lists.skipped.items():
            _log.warning("%s: %d utterances keep their first hypothesis: %s", path, count, reason)
        return lists

    lists = scored(nbest)
    if tune is not None and (truths := tune_reference or reference):
        judge = _Judge(development := scored(tune), tune, truths)
        weight = min(WEIGHTS_TRIED, key=lambda tried: judge.errors(development.ranks(tried)).errors)
        if shared := len(development.nbest.keys() & lists.nbest.keys()):
            _log.warning("%d utterances are also in --tune, so their errors will look too low", shared)
    ranks = lists.ranks(weight := DEFAULT_DURATION_WEIGHT if weight is None else float(weight))
    before = after = None
    if reference is not None:
        judge = _Judge(lists, nbest, reference)
        before, after = judge.errors(dict.fromkeys(ranks, 0)), judge.errors(ranks)
    best = {name: " ".join(lists.hypothesis(name, rank).words) for name, rank in ranks.items()}
    if output is not None:
        write_text(output, "".join(f"{name} {words}\n" for name, words in best.items()))
    hypotheses, changed = sum(map(len, lists.nbest.values())), sum(map(bool, ranks.values()))
    return Rescoring(len(ranks), hypotheses, weight, changed, dict(lists.skipped), before, after, best)
