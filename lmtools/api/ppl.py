"""`ppl`: the perplexity of test text under a model."""

import logging
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from lmtools.api.loading import ScoringModel, load_kenlm_model, load_scoring_model
from lmtools.api.plan import make_plan, resources_of
from lmtools.api.unused_settings import warn_of_unused_settings
from lmtools.corpus.detection import format_of
from lmtools.corpus.source import ReadOptions, Source
from lmtools.errors import LmtoolsError, UsageError
from lmtools.evaluation.perplexity.corrected import Perplexity, summarise, warn_if_mostly_unknown
from lmtools.inputs.files import InputFile, Inputs, input_files
from lmtools.ngram.bundled import model_source
from lmtools.pipeline.analysis import AnalysedCorpus, analyse_corpus
from lmtools.pipeline.scoring import score_corpus
from lmtools.runtime.files import STANDARD_STREAM, can_read_twice
from lmtools.runtime.progress import step
from lmtools.runtime.sources import Input, loaded_model, name_of, takes_streams
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Engine, Settings, options_for
from lmtools.symbols import UNK
from lmtools.version import __version__

_log = logging.getLogger(__name__)


def _signature_facts(model: ScoringModel[Any], engine: Engine) -> dict[str, str]:
    method = model.options.methods.spoken
    facts: dict[str, str] = {
        "model": model.checksum,
        "unit": method.unit,
        "pauses": method.pauses,
        "fillers": method.fillers,
        "sentence-end": method.sentence_end,
    }
    if method.tokenizing:
        facts["unit"] = repr(method.tokenizing.file)
    if model.options.reverse:
        facts["reverse"] = "yes"
    if engine != "lmtools":
        facts["engine"] = engine
    return facts | {"norm": model.plan.normalisation, "lmtools": __version__}


def _is_tokens(file: InputFile, settings: Settings) -> bool:
    if settings.format or not can_read_twice(file.source):
        return settings.format == "tokens"
    with suppress(LmtoolsError), Source(file.source, options_for(ReadOptions, settings)) as source:
        return format_of(source).name == "tokens"
    return False


def _model_and_text(
    model: Input, files: Sequence[InputFile], settings: Settings, engine: Engine, workspace: Workspace
) -> tuple[ScoringModel[Any], AnalysedCorpus]:
    """Load the model and read the test text.

    Text in the tokens format is read while the model loads. Any other must wait, since the model says how to split it.
    """
    load: Callable[..., ScoringModel[Any]] = load_kenlm_model if engine == "kenlm" else load_scoring_model
    with ThreadPoolExecutor(1) as pool:
        loading = pool.submit(load, model, settings)
        is_independent = settings.user_dict is None and len(files) == 1 and _is_tokens(files[0], settings)
        plan = make_plan(settings) if is_independent else loading.result().plan
        try:
            corpus = analyse_corpus(plan.reader(files), plan.cache, workspace)
        except LmtoolsError:
            loading.result()  # If the two were given in the wrong order, the model's error says more.
            raise
        with step("Reading the model"):
            return loading.result(), corpus


@takes_streams
def perplexity(
    model: Input,
    test: Inputs,
    settings: Settings = DEFAULTS,
    *,
    engine: Engine = "lmtools",
    unknown_types: int | None = None,
) -> Perplexity:
    """Measure the perplexity of test text: the corrected PP and PP* of Ohta et al., and the plain one.

    Args:
        model: An ARPA file, perhaps compressed.
        test: A file or folder, or a list of them, in any format.
        settings: How to read the text. Its unit, sentence ends and direction follow the model unless set,
            and the model's user dictionary is used.
        engine: "kenlm" scores with KenLM, which also reads its own binary models.
        unknown_types: The number of different unknown words, m, by which PP* divides the probability of each.
            By default it comes from the model's description.

    Returns:
        The perplexities, the unknown words, the hit rates, and a signature of what makes them comparable.

    Raises:
        UsageError: The settings would insert pauses or fillers, or an argument is out of range.
        LmtoolsError: The model or the text cannot be read, or nothing in the text can be scored.
        OSError: There is no such model.

    Example:
        >>> import lmtools
        >>> _ = lmtools.build("text.txt", "lm.arpa")
        >>> result = perplexity("lm.arpa", "test.txt")
        >>> 1 < result.pp < result.pp_star
        True
    """
    if engine not in ("lmtools", "kenlm"):
        raise UsageError(f"--engine must be lmtools or kenlm, not {engine}")
    if unknown_types is not None and unknown_types < 1:
        raise UsageError(f"--unknown-types must be at least 1, not {unknown_types}")
    files = input_files(test)
    if isinstance(model, str | os.PathLike) and model != STANDARD_STREAM and not loaded_model(model):
        os.stat(name_of(model_source(model)))  # A wrong name is reported before the test text is read.

    with Workspace(resources_of(settings)) as workspace:
        loaded, corpus = _model_and_text(model, files, settings, engine, workspace)
        warn_of_unused_settings("ppl", settings, loaded.plan, corpus, gaps=[loaded.options.methods])
        scorer = loaded.scorer
        tallies = score_corpus(scorer, corpus, loaded.options, workspace)

    if not any(tally.words for tally in tallies):
        raise LmtoolsError(f"{files[0].path}: holds nothing but fillers; score them, or give other text")
    facts = _signature_facts(loaded, engine)
    result = summarise(scorer, tallies, loaded.description.unknown_types, unknown_types, facts)
    if result.oov and not scorer.knows(UNK):
        _log.warning("the model has no <unk>, so %d unknown words are counted and left out", result.oov)
    warn_if_mostly_unknown(result.oov, result.words)
    return result
