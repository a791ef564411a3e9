"""`ppl` and `check`."""

import logging
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from operator import attrgetter

from lmtools.corpus.inputs import Inputs, input_files
from lmtools.errors import LmtoolsError, UsageError
from lmtools.evaluation.perplexity import Perplexity, Tally, TestTokens, summarise, tally
from lmtools.evaluation.scorers import ArrayScorer, KenlmScorer, Scorer
from lmtools.morphology.analyser import ANALYSER
from lmtools.ngram.arpa_reading import read_arpa, read_arpa_with_form
from lmtools.ngram.checking import CheckResult, check_model
from lmtools.ngram.description import Description, read_description
from lmtools.pipeline.analysed import AnalysedCorpus, Stretch, analyse_corpus
from lmtools.runtime.files import STANDARD_STREAM, PathLike
from lmtools.runtime.progress import step
from lmtools.runtime.tasks import thread_map
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULT_SUM_TOLERANCE, DEFAULTS, Engine, Settings
from lmtools.symbols import SP, UNK
from lmtools.version import __version__

_SUSPICIOUS_OOV_RATE = 0.5
_log = logging.getLogger(__name__)


def settings_for_test(settings: Settings, scorer: Scorer, description: Description) -> Settings:
    """Test text keeps its own marks, and has its words and sentence ends as the model was built."""
    if settings.pauses not in (None, "marked", "none") or settings.fillers not in (None, "marked", "none"):
        raise UsageError("test text is scored as it is: --pauses and --fillers must be marked or none")
    usual_end = "pause" if scorer.knows(SP) else "boundary"
    return replace(
        settings,
        pauses=settings.pauses or "marked",
        fillers=settings.fillers or "marked",
        unit=settings.unit or description.settings.get("unit", "surface"),
        sentence_end=settings.sentence_end or description.settings.get("sentence_end", usual_end),
        reverse=settings.reverse or bool(description.settings.get("reverse")),
    )


def tokens_of(stretch: Stretch, settings: Settings, scorer: Scorer) -> TestTokens:
    tokens = TestTokens.of(
        *stretch.gaps(settings), with_pauses=scorer.knows(SP) and settings.pauses != "none"
    )
    return tokens.backward() if settings.reverse else tokens


def _tally(scorer: Scorer, settings: Settings, stretch: Stretch) -> Tally:
    return tally(scorer, tokens_of(stretch, settings, scorer))


def tallies(
    scorer: Scorer, test: AnalysedCorpus, settings: Settings, workspace: Workspace
) -> Iterator[Tally]:
    return workspace.map_here(partial(_tally, scorer, settings), test.stretches, "Scoring")


def signature_facts(settings: Settings) -> dict[str, str]:
    names = ("unit", "pauses", "fillers", "sentence_end")
    facts = {name.replace("_", "-"): str(getattr(settings, name)) for name in names}
    facts |= {"reverse": "yes"} if settings.reverse else {}
    return {**facts, "norm": ANALYSER["normalisation"], "lmtools": __version__}


def _scorer(model: PathLike, engine: Engine, threads: int) -> Scorer:
    if engine == "kenlm":
        return KenlmScorer(model)
    loaded = read_arpa(model, threads)
    list(thread_map(attrgetter("slots"), loaded.orders[1:], threads))
    return ArrayScorer(loaded)


def perplexity(
    model: PathLike,
    test: Inputs,
    settings: Settings = DEFAULTS,
    *,
    engine: Engine = "lmtools",
    unknown_types: int | None = None,
) -> Perplexity:
    """PP, PP* and plain perplexity of test text. `unknown_types` sets the m of PP*."""
    if engine not in ("lmtools", "kenlm"):
        raise UsageError(f"--engine must be lmtools or kenlm, not {engine}")
    if unknown_types is not None and unknown_types < 1:
        raise UsageError(f"--unknown-types must be at least 1, not {unknown_types}")
    files = input_files(test)
    if model != STANDARD_STREAM:
        os.stat(model)  # A wrong name is reported before the test text is read.
    with Workspace(settings) as workspace, ThreadPoolExecutor(1) as aside:
        loading = aside.submit(_scorer, model, engine, workspace.jobs)
        try:
            corpus = analyse_corpus(files, settings, workspace)
        except LmtoolsError:
            loading.result()  # If the two were given in the wrong order, the model's error says more.
            raise
        with step("Reading the model"):
            scorer = loading.result()
        description = read_description(model, scorer.model.sizes if isinstance(scorer, ArrayScorer) else None)
        settings = settings_for_test(settings, scorer, description)
        parts = list(tallies(scorer, corpus, settings, workspace))
    if not any(part.words for part in parts):
        raise LmtoolsError(f"{files[0].path}: holds nothing but fillers; score them, or give other text")
    training_types = description.counts.get("unknown_types", 0)
    result = summarise(scorer, parts, training_types, unknown_types, signature_facts(settings))
    if result.oov and not scorer.knows(UNK):
        _log.warning("the model has no <unk>, so %d unknown words are counted and left out", result.oov)
    if result.oov_rate > _SUSPICIOUS_OOV_RATE:
        _log.warning("most words are unknown to the model; are --format and --unit right?")
    return result


def check(model: PathLike, *, tolerance: float = DEFAULT_SUM_TOLERANCE) -> CheckResult:
    """Whether every context of an ARPA file sums to 1, and what each decoder would refuse or misread."""
    if not tolerance > 0:
        raise UsageError(f"--tolerance must be above 0, not {tolerance}")
    with step("Checking the model"):
        return check_model(*read_arpa_with_form(model), tolerance)
