"""A language model from its file, ready to read text as its own was read."""

import logging
from dataclasses import dataclass
from typing import Generic, TypeVar

from lmtools.api.plan import Plan, cache_of, make_plan, score_options
from lmtools.errors import LmtoolsError
from lmtools.evaluation.scorers import ArrayScorer, KenlmScorer, Scorer
from lmtools.ngram.arpa_reading import read_arpa
from lmtools.ngram.assumptions import with_assumptions
from lmtools.ngram.checksum import checksum_of_bytes, checksum_of_text
from lmtools.ngram.description import Description, find_description
from lmtools.pipeline.model_cache import open_packed
from lmtools.pipeline.scoring import ScoreOptions
from lmtools.runtime.sources import Input
from lmtools.settings import Settings

_Scorer = TypeVar("_Scorer", bound=Scorer)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ReadyModel(Generic[_Scorer]):
    """`plan` reads text with the model's user dictionary, and `options` turn that into its tokens."""

    scorer: _Scorer
    checksum: str
    description: Description
    plan: Plan
    options: ScoreOptions


def _ready(
    scorer: _Scorer, checksum: str, description: Description, settings: Settings
) -> ReadyModel[_Scorer]:
    plan = make_plan(settings, scored_with=description)
    new_words = {term.text for term in plan.terms.terms} - description.user_dictionary.by_text.keys()
    if new_words and description.counts:
        message = "the model was built without %d words of --user-dict, such as %s, so it may not know them"
        _log.warning(message, len(new_words), min(new_words))
    return ReadyModel(scorer, checksum, description, plan, score_options(settings, scorer, description))


def ready_model(path: Input, settings: Settings) -> ReadyModel[ArrayScorer]:
    """An ARPA file. Its unit, sentence ends and direction are the description's, unless the settings have them."""
    stored = open_packed(path, cache_of(settings), settings.jobs)
    description = stored.as_built(settings.unit, reverse=settings.reverse)
    return _ready(ArrayScorer(stored.model, stored.packed), stored.checksum, description, settings)


def ready_kenlm_model(path: Input, settings: Settings) -> ReadyModel[KenlmScorer]:
    """The same for KenLM's engine, which also reads binary files."""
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
            # KenLM cannot list its n-grams, which are now the only evidence.
            ngrams = read_arpa(path, settings.jobs)
    return _ready(
        scorer, checksum, with_assumptions(path, found, ngrams, settings.unit, settings.reverse), settings
    )
