"""`mix`: interpolate ARPA models into one."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lmtools.api.plan import paths_read, score_options, scoring_plan
from lmtools.api.unused_settings import warn_if_given, warn_of_unsupported_settings, warn_of_unused_settings
from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.errors import UsageError, input_error
from lmtools.inputs.files import InputFile, Inputs, input_files
from lmtools.ngram.agreement import in_one_case, warn_of_other_splitting
from lmtools.ngram.description import Description
from lmtools.ngram.mixing import mix_models, tune_weights
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.model_files import StoredModel, check_model_output, files_of_models, load_model, save_model
from lmtools.ngram.readings import joint_readings
from lmtools.pipeline.analysis import analyse_corpus
from lmtools.pipeline.scoring import joint_scorer, knows_a_word, token_probabilities
from lmtools.runtime.progress import step
from lmtools.runtime.results import Result
from lmtools.runtime.sources import ONE_INPUT, Input, Output, takes_streams
from lmtools.runtime.tasks import limited_cores
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, SETTINGS_OF_COMMANDS, Settings

# The settings that say how test text is scored, which a mixture keeps.
_INHERITED = ("unit", "sentence_end", "reverse")
_FOR_TUNING = [name for name in SETTINGS_OF_COMMANDS["mix"] if name != "jobs"]

_log = logging.getLogger(__name__)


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
    """The weights scaled to sum to 1; equal shares if there are none."""
    if weights is None:
        weights = [1] * count
    in_range = all(0 <= weight < math.inf for weight in weights)
    if len(weights) != count or not in_range or not any(weights):
        raise UsageError(
            f"--weights must be {count} numbers of at least 0, one for each model, and not all 0"
        )
    return [weight / sum(weights) for weight in weights]


def _common_description(models: Sequence[StoredModel]) -> Description:
    """The description of the first model that has one. Refuses a model whose own description contradicts it."""
    described = (stored.description for stored in models if "unit" in stored.description.settings)
    first = next(described, None)
    if first is None:
        first = models[0].as_built()
        models = models[1:]
    for stored in models:
        for name in ("unit", "reverse"):
            if stored.description.settings.get(name, first.settings[name]) != first.settings[name]:
                raise input_error(
                    stored.path, None, f"differs from the other models in --{name}; build them alike"
                )
        if stored.description.settings and stored.description.tokenizer != first.tokenizer:
            raise input_error(
                stored.path,
                None,
                "differs from the other models in --tokenizer or --closed-vocab; build them alike",
            )
        stored.as_built(first.settings["unit"], reverse=first.settings["reverse"])
    return first


def _joint_terms(models: Sequence[StoredModel]) -> UserDictionary:
    terms = UserDictionary.joined(stored.description.user_dictionary for stored in models)
    for stored in models:
        if terms.by_text.keys() - stored.description.user_dictionary.by_text.keys():
            _log.warning("%s: was built without words of another model's user dictionary", stored.path)
    return terms


def _tuned_shares(
    models: Sequence[BackoffModel], description: Description, files: Sequence[InputFile], settings: Settings
) -> list[float]:
    joint = joint_scorer(models)
    options = score_options(settings, joint, description)
    plan = scoring_plan(settings, joint, description)
    with Workspace(plan.resources) as workspace:
        corpus = analyse_corpus(plan.reader(files), plan.cache, workspace)
        warn_of_unused_settings("mix", settings, plan, corpus, gaps=[options.methods])
        if not knows_a_word(joint, corpus, options):
            raise input_error(files[0].path, None, "holds no word that the models know; tune on other text")
        return tune_weights(token_probabilities(models, joint, corpus, options))


def _description_of(
    mixture: BackoffModel, parts: Sequence[StoredModel], shares: Sequence[float], common: Description
) -> Description:
    training_types = max(len(part.model.vocabulary) + part.description.unknown_types for part in parts)
    inputs = [InputFile(part.path, share, "arpa") for part, share in zip(parts, shares, strict=True)]
    # A unit and direction that were only guessed for the models are not recorded for the mixture.
    is_known = any("unit" in part.description.settings for part in parts)
    return Description(
        settings={name: value for name, value in common.settings.items() if name in _INHERITED and is_known},
        inputs=[file.describe() for file in inputs],
        counts={"unknown_types": max(training_types - len(mixture.vocabulary), 0)},
        user_dictionary=common.user_dictionary,
        tokenizer=common.tokenizer,
        analyser=common.analyser,
    )


@takes_streams
def mix(
    models: Sequence[Input],
    output: Output,
    settings: Settings = DEFAULTS,
    *,
    weights: Sequence[float] | None = None,
    tune: Inputs | None = None,
) -> MixResult:
    """Interpolate ARPA models into one. Without `weights` or `tune`, they weigh the same.

    Args:
        models: Two ARPA files or more, of one unit and direction.
        output: The ARPA file to write.
        settings: How to read the text of `tune`, and `jobs`.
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
    if isinstance(models, ONE_INPUT) or len(models) < 2:
        raise UsageError("mix needs two models or more")
    if weights is not None and tune is not None:
        raise UsageError("give --weights or --tune, not both")
    shares = _shares(weights, len(models))
    tuning_files = [] if tune is None else input_files(tune)
    check_model_output(output, [*files_of_models(*models), *paths_read(tuning_files, settings)])

    if not tuning_files:
        warn_of_unsupported_settings(settings, "mix")
        warn_if_given(
            settings, _FOR_TUNING, "it applies only to the text of --tune; models are always mixed in memory"
        )

    with limited_cores(settings.jobs):
        stored = in_one_case(list(map(load_model, models)))
        loaded = [each.model for each in stored]
        common = replace(_common_description(stored), user_dictionary=_joint_terms(stored))
        warn_of_other_splitting(stored)
        if tuning_files:
            shares = _tuned_shares(loaded, common, tuning_files, settings)
        with step("Mixing"):
            used = [number for number, share in enumerate(shares) if share]
            mixture = mix_models([loaded[number] for number in used], [shares[number] for number in used])
        readings = joint_readings(stored[number].readings() for number in used)
        save_model(mixture, output, _description_of(mixture, stored, shares, common), readings)
    return MixResult(shares, mixture.sizes)
