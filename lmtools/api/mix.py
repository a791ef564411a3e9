"""`mix`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lmtools.api.plan import make_plan, score_options
from lmtools.corpus.inputs import InputFile, Inputs, input_files, paths_of
from lmtools.errors import UsageError, input_error
from lmtools.ngram.description import Description
from lmtools.ngram.mixing import mix_models, tune_weights
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.model_files import check_model_output, load_model, save_model
from lmtools.ngram.readings import joint_readings
from lmtools.pipeline.analysis import analyse_corpus
from lmtools.pipeline.scoring import joint_scorer, knows_a_word, token_probabilities
from lmtools.pipeline.sharding import ShardReader
from lmtools.runtime.files import PathLike
from lmtools.runtime.progress import step
from lmtools.runtime.results import Result
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings

# The settings that say how test text is scored, which a mixture keeps.
_INHERITED = ("unit", "sentence_end", "reverse")


@dataclass(frozen=True)
class MixResult(Result):
    """What `mix` wrote.

    Attributes:
        weights: Each model's share, in the order given. They sum to 1.
        ngrams: The number of n-grams of each order, from 1.
    """

    weights: list[float]
    ngrams: list[int]


def _shares(weights: Sequence[float] | None, count: int) -> list[float]:
    if weights is None:
        weights = [1] * count
    in_range = all(0 <= weight < math.inf for weight in weights)
    if len(weights) != count or not in_range or not any(weights):
        raise UsageError(
            f"--weights must be {count} numbers of at least 0, one for each model, and not all 0"
        )
    return [weight / sum(weights) for weight in weights]


def _common_description(paths: Sequence[PathLike], descriptions: Sequence[Description]) -> Description:
    """That of the first model that has one. The others must not contradict it."""
    first = next((description for description in descriptions if description.settings), Description())
    for path, description in zip(paths, descriptions, strict=True):
        for name in ("unit", "reverse"):
            expected = first.settings.get(name)
            if description.settings.get(name, expected) != expected:
                raise input_error(path, None, f"differs from the other models in --{name}; build them alike")
    return first


def _tuned_shares(
    models: Sequence[BackoffModel], description: Description, files: Sequence[InputFile], settings: Settings
) -> list[float]:
    joint = joint_scorer(models)
    options = score_options(settings, joint, description)
    plan = make_plan(settings)
    with Workspace(plan.resources) as workspace:
        corpus = analyse_corpus(ShardReader(files, plan.reading), plan.cache, workspace)
        if not knows_a_word(joint, corpus, options):
            raise input_error(files[0].path, None, "holds no word that the models know; tune on other text")
        return tune_weights(token_probabilities(models, joint, corpus, options))


def mix(
    models: Sequence[PathLike],
    output: PathLike,
    settings: Settings = DEFAULTS,
    *,
    weights: Sequence[float] | None = None,
    tune: Inputs | None = None,
) -> MixResult:
    """Interpolate ARPA models into one. Without `weights` or `tune`, they weigh the same.

    Args:
        models: Two ARPA files or more, of one unit and direction.
        output: The ARPA file to write.
        settings: How to read the text of `tune`.
        weights: A weight for each model. They are scaled to sum to 1.
        tune: Text on which to find the weights of greatest likelihood. Words that no model knows are left out.

    Returns:
        The weights used, and the size of the mixture.

    Raises:
        UsageError: There are too few models, the weights are wrong, or both `weights` and `tune` are given.
        LmtoolsError: A file cannot be read, or the models differ in unit or direction.

    Example:
        >>> import lmtools
        >>> _ = lmtools.build("text.txt", "written.arpa")
        >>> _ = lmtools.build("spoken.txt", "spoken.arpa")
        >>> mix(["written.arpa", "spoken.arpa"], "lm.arpa", weights=[3, 1]).weights
        [0.75, 0.25]
    """
    if isinstance(models, str) or len(models) < 2:
        raise UsageError("mix needs two models or more")
    if weights is not None and tune is not None:
        raise UsageError("give --weights or --tune, not both")
    shares = _shares(weights, len(models))
    tuning_files = [] if tune is None else input_files(tune)
    check_model_output(output, [*models, *paths_of(tuning_files)])

    loaded, descriptions = zip(*map(load_model, models), strict=True)
    common = _common_description(models, descriptions)
    if tuning_files:
        shares = _tuned_shares(loaded, common, tuning_files, settings)
    with step("Mixing"):
        used = [number for number, share in enumerate(shares) if share]
        mixture = mix_models([loaded[number] for number in used], [shares[number] for number in used])

    training_types = max(
        len(model.vocabulary) + description.unknown_types
        for model, description in zip(loaded, descriptions, strict=True)
    )
    inputs = [InputFile(str(path), share, "arpa") for path, share in zip(models, shares, strict=True)]
    description = Description(
        settings={name: value for name, value in common.settings.items() if name in _INHERITED},
        inputs=[file.describe() for file in inputs],
        counts={"unknown_types": max(training_types - len(mixture.vocabulary), 0)},
    )
    save_model(mixture, output, description, joint_readings(models))
    return MixResult(shares, mixture.sizes)
