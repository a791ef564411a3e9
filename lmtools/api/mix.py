"""`mix` and `prune`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.api.ppl import settings_for_test, tokens_of
from lmtools.corpus.inputs import InputFile, Inputs, input_files
from lmtools.errors import UsageError, input_error
from lmtools.evaluation.scorers import ArrayScorer
from lmtools.ngram.description import Description
from lmtools.ngram.mixing import Component, joint_vocabulary, mix_models, tune_weights
from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.ngram.model_files import check_model_output, load_model, save_model
from lmtools.ngram.pruning import best, pruned, worth
from lmtools.ngram.readings import Readings, read_readings
from lmtools.ngram.well_formed import mirror_images, well_formed
from lmtools.pipeline.analysed import analyse_corpus
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array
from lmtools.runtime.progress import step
from lmtools.runtime.results import Result
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings
from lmtools.symbols import BOS_ID


@dataclass(frozen=True)
class MixResult(Result):
    weights: list[float]
    ngrams: list[int]


@dataclass(frozen=True)
class PruneResult(Result):
    ngrams_before: list[int]
    ngrams: list[int]


def _token_probabilities(
    models: Sequence[BackoffModel], description: Description, files: Sequence[InputFile], settings: Settings
) -> Array:
    vocabulary = joint_vocabulary(models)
    components = [Component.of(model, vocabulary) for model in models]
    # A model of the right words and order, which only turns tokens into histories.
    orders = [
        Ngrams(np.empty((0, n + 1), np.uint32), np.empty(0), np.empty(0))
        for n in range(max(m.order for m in models))
    ]
    scorer = ArrayScorer(BackoffModel(vocabulary, orders))
    settings, columns = settings_for_test(settings, scorer, description), []
    with Workspace(settings) as workspace:
        for stretch in analyse_corpus(files, settings, workspace).stretches:
            test = tokens_of(stretch, settings, scorer)
            rows = scorer.histories(scorer.word_ids(test.spellings), test.tokens)[test.counted]
            rows = rows[test.tokens[test.counted] != BOS_ID]
            columns.append([component.probabilities(rows) for component in components])
    if not (probabilities := np.hstack(columns)).size:
        raise input_error(files[0].path, None, "holds nothing to tune on; give other text")
    return probabilities


def _shares(weights: Sequence[float], count: int) -> list[float]:
    if len(weights) != count or not all(0 <= weight < math.inf for weight in weights) or not any(weights):
        raise UsageError(
            f"--weights must be {count} numbers of at least 0, one for each model, and not all 0"
        )
    return [weight / sum(weights) for weight in weights]


def _joint_description(paths: Sequence[PathLike], descriptions: Sequence[Description]) -> Description:
    first = next((description for description in descriptions if description.settings), Description())
    for path, description in zip(paths, descriptions, strict=True):
        for name in ("unit", "reverse"):
            if description.settings.get(name, first.settings.get(name)) != first.settings.get(name):
                raise input_error(path, None, f"differs from the other models in --{name}; build them alike")
    return first


def _joint_readings(paths: Sequence[PathLike]) -> Readings:
    joint: Readings = {}
    for path in paths:
        for word, readings in read_readings(path).items():
            own = joint.setdefault(word, {})
            own |= {reading: own.get(reading, 0) + count for reading, count in readings.items()}
    return joint


def mix(
    models: Sequence[PathLike],
    output: PathLike,
    settings: Settings = DEFAULTS,
    *,
    weights: Sequence[float] | None = None,
    tune: Inputs | None = None,
) -> MixResult:
    """Interpolate ARPA models into one. Weights are given, tuned on the text `tune`, or else equal."""
    if isinstance(models, str) or len(models) < 2:
        raise UsageError("mix needs two models or more")
    if weights is not None and tune is not None:
        raise UsageError("give --weights or --tune, not both")
    shares = _shares([1] * len(models) if weights is None else weights, len(models))
    files = input_files(tune) if tune is not None else []
    check_model_output(output, [*models, *(file.path for file in files)])
    loaded, descriptions = zip(*map(load_model, models), strict=True)
    description = _joint_description(models, descriptions)
    if files:
        shares = tune_weights(_token_probabilities(loaded, description, files, settings))
    with step("Mixing"):
        used = [number for number, share in enumerate(shares) if share]
        mixture = mix_models([loaded[number] for number in used], [shares[number] for number in used])
    types = max(
        s.counts.get("unknown_types", 0) + len(m.vocabulary)
        for m, s in zip(loaded, descriptions, strict=True)
    )
    inputs = [
        InputFile(str(path), share, "arpa").describe() for path, share in zip(models, shares, strict=True)
    ]
    counts = {"unknown_types": max(types - len(mixture.vocabulary), 0)}
    shared = {
        name: value
        for name, value in description.settings.items()
        if name in ("unit", "sentence_end", "reverse")
    }
    save_model(mixture, output, Description(shared, inputs, counts), _joint_readings(models))
    return MixResult(shares, mixture.sizes)


def prune(
    model: PathLike,
    output: PathLike,
    *,
    threshold: float | None = None,
    size: int | None = None,
    mirror: PathLike | None = None,
) -> PruneResult:
    """Drop the n-grams that lower perplexity by less than `threshold`, or keep the best `size` of all orders.

    `mirror` is the other model of a Julius pair. The mirror images of its bigrams are kept.
    """
    if (threshold is None) == (size is None):
        raise UsageError("give either --threshold or --size")
    if threshold is not None and not 0 <= threshold < math.inf:
        raise UsageError(f"--threshold must be at least 0, not {threshold}")
    check_model_output(output, [model, mirror])
    whole, description = load_model(model)
    protected = None if mirror is None else mirror_images(load_model(mirror, min_order=2)[0], whole)
    with step("Pruning"):
        worths = worth(whole, protected)
        least = whole.sizes[0] + (max(int(np.isinf(worths[0]).sum()), 1) if worths else 0)
        if size is not None and size < least:
            raise UsageError(
                f"--size must be at least {least:,}: every word stays, and the bigrams that decoders need"
            )
        kept = [part >= threshold for part in worths] if size is None else best(worths, size - whole.sizes[0])
        smaller = well_formed(pruned(whole, kept), min_order=min(whole.order, 2))
    described = Description(
        description.settings | {"pruned": {"threshold": threshold, "size": size}},
        description.inputs,
        description.counts,
    )
    save_model(smaller, output, described, read_readings(model))
    return PruneResult(whole.sizes, smaller.sizes)
