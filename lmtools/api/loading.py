"""Loading a language model, with the options that split test text as its training text was split."""

import logging
from dataclasses import dataclass
from typing import Generic, TypeVar

from lmtools.api.plan import Plan, cache_of, score_options, scoring_plan
from lmtools.corpus.text_file import TextFile
from lmtools.corpus.word_lists import is_arpa
from lmtools.errors import LmtoolsError
from lmtools.evaluation.perplexity.scorers import ArrayScorer, KenlmScorer, Scorer
from lmtools.export.folder import frequencies_of
from lmtools.inputs.files import InputFile, Inputs, as_input_list, input_files
from lmtools.ngram.arpa_reading import read_arpa
from lmtools.ngram.assumptions import with_assumptions
from lmtools.ngram.bundled import model_source
from lmtools.ngram.checksum import checksum_of_bytes, checksum_of_text
from lmtools.ngram.description import Description, find_description
from lmtools.ngram.model_files import open_model
from lmtools.ngram.readings import Readings, WordReadings
from lmtools.pipeline.model_cache import open_packed
from lmtools.pipeline.scoring import ScoreOptions
from lmtools.runtime.files import can_read_twice
from lmtools.runtime.sources import Input, is_folder, loaded_model
from lmtools.settings import Settings

_Scorer = TypeVar("_Scorer", bound=Scorer)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ScoringModel(Generic[_Scorer]):
    """A loaded model. `plan` reads text with its user dictionary, and `options` turn that text into its tokens."""

    scorer: _Scorer
    checksum: str
    description: Description
    plan: Plan
    options: ScoreOptions


def _scoring_model(
    scorer: _Scorer, checksum: str, description: Description, settings: Settings
) -> ScoringModel[_Scorer]:
    plan = scoring_plan(settings, scorer, description)
    new_words = {term.text for term in plan.terms.terms} - description.user_dictionary.by_text.keys()
    if new_words and description.counts:
        message = "the model was built without %d words of --user-dict, such as %s, so it may not know them"
        _log.warning(message, len(new_words), min(new_words))
    return ScoringModel(scorer, checksum, description, plan, score_options(settings, scorer, description))


def _is_model(source: Input) -> bool:
    is_bundled = model_source(source) is not source and not is_folder(source)
    if is_bundled or loaded_model(source) is not None:
        return True
    if is_folder(source) or not can_read_twice(source):
        return False
    with TextFile(source) as file:
        return is_arpa(file)


def models_and_files(inputs: Inputs) -> tuple[list[Input], list[InputFile]]:
    """Separate the inputs into ARPA models, and the files of all the others."""
    models = list(filter(_is_model, as_input_list(inputs)))
    others = [source for source in as_input_list(inputs) if source not in models]
    return models, input_files(others) if others or not models else []


def word_frequencies(model: Input) -> Readings:
    """Each word of a model, with the counts of its readings; or, if it has no readings, with its probability."""
    stored = open_model(model)
    stored.description.require_words(model)
    readings = stored.readings()
    frequencies = frequencies_of(stored.model, readings)
    return {
        word: readings.get(word, WordReadings({"": frequencies.get(word, 0)}))
        for word in stored.model.vocabulary
    }


def load_scoring_model(path: Input, settings: Settings) -> ScoringModel[ArrayScorer]:
    """Load an ARPA file for scoring. Its unit, sentence ends and direction are its description's unless given."""
    stored = open_packed(path, cache_of(settings), settings.jobs)
    description = stored.as_built(settings.unit, reverse=settings.reverse)
    return _scoring_model(ArrayScorer(stored.model, stored.packed), stored.checksum, description, settings)


def load_kenlm_model(path: Input, settings: Settings) -> ScoringModel[KenlmScorer]:
    """Load a model for scoring with KenLM, which also reads its own binary files."""
    path = model_source(path)
    scorer = KenlmScorer(path)
    ngrams = None
    try:
        checksum = checksum_of_text(path)
    except LmtoolsError:
        checksum = checksum_of_bytes(path)
        found, _ = find_description(path, None, None)
        if found.settings:
            _log.warning("%s: is binary, so its description is believed without a check", path)
    else:
        found, _ = find_description(path, checksum, None)
        if not found.checksum or not found.settings:
            # Without a description the unit and direction are guessed from the n-grams, which KenLM cannot list.
            ngrams = read_arpa(path, settings.jobs)
    return _scoring_model(
        scorer, checksum, with_assumptions(path, found, ngrams, settings.unit, settings.reverse), settings
    )
