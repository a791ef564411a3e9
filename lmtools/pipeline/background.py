"""A background model, made to agree with a user's model, and mixed into it."""

import logging
from dataclasses import dataclass, replace

from lmtools.counts.vocabulary import WordStatistics
from lmtools.errors import input_error
from lmtools.morphology.tokenizer_files import TokenizerFile
from lmtools.ngram.agreement import in_one_case, warn_of_other_splitting
from lmtools.ngram.assumptions import unit_of
from lmtools.ngram.marginals import marginal_model, marginals_of, reversed_model
from lmtools.ngram.mixing import mix_models
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.model_files import ModelParts, StoredModel, load_model
from lmtools.ngram.readings import Readings, WordReadings, joint_readings
from lmtools.ngram.reducing import with_only, without_pauses, without_words
from lmtools.ngram.sums import powers
from lmtools.pipeline.counting import Vocabulary, VocabularyOptions
from lmtools.runtime.files import printable
from lmtools.runtime.progress import step
from lmtools.runtime.sources import Input
from lmtools.settings import Unit
from lmtools.symbols import MARKERS, SP, is_filler

_LOSS_WARNING_THRESHOLD = 0.1
_log = logging.getLogger(__name__)


def _require_same_tokens(background: StoredModel, unit: Unit | None, tokenizer: TokenizerFile | None) -> None:
    """Raise an error if the background has another tokenizer or unit. `unit` is None while it is not yet known."""
    described = background.description
    ours, theirs = (each if each and each.is_subword else None for each in (tokenizer, described.tokenizer))
    their_unit = described.settings.get("unit") or unit_of(background.model.vocabulary)
    if ours != theirs:
        kinds = [f"the pieces of {each.name}" if each else "words" for each in (theirs, ours)]
        reason = f"it has {kinds[0]}, and this model {kinds[1]}"
    elif unit not in (None, their_unit):
        reason = f"it has --unit {their_unit}, and this model --unit {unit}"
    else:
        return
    message = f"cannot be the background: {reason}; give a model with the same tokens, or --background none"
    raise input_error(background.path, None, message)


def load_background(
    name: Input | None, unit: Unit | None, tokenizer: TokenizerFile | None
) -> StoredModel | None:
    """Load the background model, if any. Raises LmtoolsError if its tokens differ in kind from the new model's."""
    if name is None:
        return None
    background = load_model(name)
    _require_same_tokens(background, unit, tokenizer)
    return background


def _kept_words(own: Vocabulary, background: StoredModel, options: VocabularyOptions) -> set[str]:
    """The mixture's vocabulary: the listed words, or else the commonest with both sources weighted equally.

    It uses the text's frequencies, not the user's 1-grams, which differ between the two models of a Julius pair.
    """
    probabilities = powers(background.model.orders[0].log_probabilities).tolist()
    shares = dict(zip(background.model.vocabulary, probabilities, strict=True))
    if options.listed is None and not options.tokenizer:
        frequencies = own.word_statistics.frequencies
        both = WordStatistics(
            {word: frequencies.get(word, 0) for word in own.words}, inserted=set(own.word_statistics.inserted)
        )
        both.add(WordStatistics(shares), sum(frequencies.values()))
        return set(both.choose(options.size, None, options.terms))
    lost = sum(shares[word] for word in shares.keys() - own.words if not is_filler(word))
    if options.tokenizer and lost > _LOSS_WARNING_THRESHOLD:
        message = (
            "%s: %.0f%% of its 1-gram probability is lost, since the closed vocabulary lacks those words"
        )
        _log.warning(message, background.path, 100 * lost)
    return set(own.words)


def _in_form_of(own: ModelParts, background: StoredModel) -> BackoffModel:
    """The background with the user's order and direction, and without the pauses or fillers that were turned off."""
    settings, model = own.description.settings, background.model
    if settings.get("fillers") == "none" and not any(map(is_filler, own.model.vocabulary)):
        model = without_words(model, set(filter(is_filler, model.vocabulary)))
    if settings.get("pauses") == "none" and SP not in own.model.ids:
        model = without_pauses(model)
    if settings["reverse"] != background.description.settings.get("reverse", False):
        model = reversed_model(model, marginals_of(model))
    if model.order > settings["order"]:
        model = marginal_model(model, marginals_of(model), settings["order"])
    return model


def _scaled(readings: Readings, total: float) -> Readings:
    """The readings with counts that add up to `total`."""
    scale = total / (sum(sum(forms.counts.values()) for forms in readings.values()) or 1)
    return {
        word: WordReadings({reading: count * scale for reading, count in counts.items()}, written)
        for word, (counts, written) in readings.items()
    }


@dataclass(frozen=True)
class Mixer:
    """The user's model with its text's `word_statistics`, and the background. `models` are the two, ready to mix."""

    own: ModelParts
    word_statistics: WordStatistics
    background: StoredModel
    models: list[BackoffModel]

    @classmethod
    def of(
        cls,
        own: ModelParts,
        name: str,
        background: StoredModel,
        vocabulary: Vocabulary,
        options: VocabularyOptions,
    ) -> "Mixer":
        _require_same_tokens(background, own.description.settings["unit"], vocabulary.tokenizer)
        named = StoredModel(name, own.model, "", own.description, None)
        _, background = in_one_case([named, background])
        if not options.tokenizer:
            warn_of_other_splitting([named, background])
        with step("Preparing the background"):
            kept = _kept_words(vocabulary, background, options)
            fitted = _in_form_of(own, replace(background, model=with_only(background.model, kept)))
            return cls(own, vocabulary.word_statistics, background, [with_only(own.model, kept), fitted])

    def mixed(self, weight: float) -> ModelParts:
        """The mixture in which the background has this share."""
        with step("Mixing in the background"):
            model = mix_models(self.models, [1 - weight, weight], by_history=True)
        # Readings are weighed as the models are, so that a large background does not outvote the user's.
        words = sum(self.word_statistics.frequencies.values())
        both = [self.own.readings, _scaled(self.background.readings(), words * weight / (1 - weight))]
        readings = {word: forms for word, forms in joint_readings(both).items() if word in model.ids}

        described = self.own.description
        settings = described.settings | {
            "vocab_size": len(model.ids.keys() - set(MARKERS)),
            "background": printable(self.background.path),
            "background_weight": weight,
        }
        left_out = max(
            self.word_statistics.types_outside(model.vocabulary), self.background.description.unknown_types
        )
        counts = described.counts | {"unknown_types": left_out}
        return ModelParts(model, replace(described, settings=settings, counts=counts), readings)
