"""`ppl`."""

import logging
import os
from concurrent.futures import ThreadPoolExecutor
from operator import attrgetter

from lmtools.api.plan import make_plan, score_options
from lmtools.corpus.inputs import Inputs, input_files
from lmtools.errors import LmtoolsError, UsageError
from lmtools.evaluation.perplexity import Perplexity, summarise
from lmtools.evaluation.scorers import ArrayScorer, KenlmScorer, Scorer
from lmtools.morphology.analyser import ANALYSER
from lmtools.ngram.arpa_reading import read_arpa
from lmtools.ngram.description import read_description
from lmtools.pipeline.analysis import analyse_corpus
from lmtools.pipeline.scoring import ScoreOptions, score_corpus
from lmtools.pipeline.sharding import ShardReader
from lmtools.runtime.files import STANDARD_STREAM, PathLike
from lmtools.runtime.progress import step
from lmtools.runtime.tasks import thread_map
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Engine, Settings
from lmtools.symbols import UNK
from lmtools.version import __version__

_SUSPICIOUS_OOV_RATE = 0.5
_log = logging.getLogger(__name__)


def _signature_facts(options: ScoreOptions) -> dict[str, str]:
    method = options.methods.spoken
    facts: dict[str, str] = {
        "unit": method.unit,
        "pauses": method.pauses,
        "fillers": method.fillers,
        "sentence-end": method.sentence_end,
    }
    if options.reverse:
        facts["reverse"] = "yes"
    return facts | {"norm": ANALYSER["normalisation"], "lmtools": __version__}


def _load_scorer(model: PathLike, engine: Engine, threads: int) -> Scorer:
    if engine == "kenlm":
        return KenlmScorer(model)
    loaded = read_arpa(model, threads)
    # Each order's hash table is built at its first use. Here that is done for all at once.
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
    """PP, PP* and plain perplexity of test text.

    Args:
        model: An ARPA file, perhaps compressed.
        test: A file or folder, or a list of them, in any format.
        settings: How to read the text. Its unit, sentence ends and direction follow the model unless set.
        engine: "kenlm" scores with KenLM, which also reads its own binary models.
        unknown_types: The m of PP*, in place of the one that the model's description gives.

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
    if model != STANDARD_STREAM:
        os.stat(model)  # A wrong name is reported before the test text is read.
    plan = make_plan(settings)

    with Workspace(plan.resources) as workspace, ThreadPoolExecutor(1) as aside:
        loading = aside.submit(_load_scorer, model, engine, workspace.jobs)
        try:
            corpus = analyse_corpus(ShardReader(files, plan.reading), plan.cache, workspace)
        except LmtoolsError:
            loading.result()  # If the two were given in the wrong order, the model's error says more.
            raise
        with step("Reading the model"):
            scorer = loading.result()
        sizes = scorer.model.sizes if isinstance(scorer, ArrayScorer) else None
        description = read_description(model, sizes)
        options = score_options(settings, scorer, description)
        tallies = score_corpus(scorer, corpus, options, workspace)

    if not any(tally.words for tally in tallies):
        raise LmtoolsError(f"{files[0].path}: holds nothing but fillers; score them, or give other text")
    result = summarise(scorer, tallies, description.unknown_types, unknown_types, _signature_facts(options))
    if result.oov and not scorer.knows(UNK):
        _log.warning("the model has no <unk>, so %d unknown words are counted and left out", result.oov)
    if result.oov_rate > _SUSPICIOUS_OOV_RATE:
        _log.warning("most words are unknown to the model; are --format and --unit right?")
    return result
