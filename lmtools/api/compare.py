"""`compare`."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lmtools.api.plan import check_gap_settings, make_plan
from lmtools.corpus.inputs import Inputs, input_files, paths_of
from lmtools.errors import UsageError, input_error
from lmtools.evaluation.comparison import Comparison
from lmtools.evaluation.predictions import pause_calibration, shaded_samples
from lmtools.evaluation.report import as_csv, as_html
from lmtools.morphology.shard import load_words
from lmtools.morphology.words import Words
from lmtools.pipeline.analysis import analyse_corpus
from lmtools.pipeline.counting import Vocabulary
from lmtools.pipeline.gap_filling import GappedCorpus
from lmtools.pipeline.sharding import ShardReader
from lmtools.pipeline.trials import Bench, Recipe, method_rows
from lmtools.runtime.files import PathLike, check_output, write_text
from lmtools.runtime.progress import announce
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings


@dataclass(frozen=True)
class _Row:
    """A method: the settings that it changes, and whether it adds the spoken corpus's counts."""

    number: int
    name: str
    changes: dict[str, Any]
    adds_speech: bool = False


_ALONE = {"sentence_end": "boundary"}
_WITH_ENDS = {"sentence_end": "pause"}
_BEST = {"pauses": "crf", **_WITH_ENDS}
_RANDOM = _Row(2, "random", {"pauses": "random", **_ALONE})
_ROWS = (
    _Row(1, "no pauses", {"pauses": "none", **_ALONE}),
    _RANDOM,
    _Row(3, "commas", {"pauses": "comma", **_ALONE}),
    _Row(4, "commas + sentence ends", {"pauses": "comma", **_WITH_ENDS}),
    _Row(5, "trigram", {"pauses": "trigram", **_ALONE}),
    _Row(6, "trigram + sentence ends", {"pauses": "trigram", **_WITH_ENDS}),
    _Row(7, "CRF", {"pauses": "crf", **_ALONE}),
    _Row(8, "CRF + sentence ends", _BEST),
    _Row(9, "1 + spoken counts", {"pauses": "none", **_ALONE}, adds_speech=True),
    _Row(10, "8 + spoken counts", _BEST, adds_speech=True),
    _Row(11, "8, interpolated Witten-Bell", {**_BEST, "smoothing": "wb-interpolated"}),
    _Row(12, "8, Kneser-Ney", {**_BEST, "smoothing": "kn"}),
    _Row(13, "8, expected fillers", {**_BEST, "fillers": "expected"}),
    _Row(14, "8, Kneser-Ney, expected fillers", {**_BEST, "smoothing": "kn", "fillers": "expected"}),
)
_OTHER_RANDOM_RATES = (0.03, 0.2)
_JSON, _CSV, _HTML = "report.json", "report.csv", "report.html"


def _as_said(settings: Settings) -> Settings:
    return replace(settings, pauses="marked", fillers="none" if settings.fillers == "none" else "marked")


def _recipe(row: _Row, settings: Settings) -> Recipe:
    settings = replace(settings, **row.changes)
    plan = make_plan(settings)
    as_said = make_plan(_as_said(settings)).gaps
    return Recipe(plan.gaps, as_said, plan.counting, plan.smoother, row.adds_speech)


def _compare(bench: Bench, test: Words, settings: Settings) -> Comparison:
    trials = {}
    for row in _ROWS:
        lacks_speech = row.adds_speech and not bench.speech.stretches
        lacks_fillers = "fillers" in row.changes and settings.fillers == "none"
        if not lacks_speech and not lacks_fillers:
            announce(f"Method {row.number}: {row.name}")
            trials[row.number, row.name] = bench.run(_recipe(row, settings))
    randoms = [trials[_RANDOM.number, _RANDOM.name]]
    for rate in _OTHER_RANDOM_RATES:
        randoms.append(bench.run(_recipe(_RANDOM, replace(settings, pause_rate=rate))))

    plan = make_plan(settings)
    baseline = next(iter(trials.values())).perplexity
    return Comparison(
        rows=method_rows(trials, test),
        words=baseline.words,
        oov_rate=baseline.oov_rate,
        unknown_types=baseline.unknown_types,
        vocabulary=bench.vocabulary.size,
        random_curve=sorted((trial.pause_share, trial.perplexity.pp) for trial in randoms),
        calibration=pause_calibration(plan.gaps.written.model, test),
        settings={
            "order": plan.counting.order,
            "fillers": settings.fillers,
            "break_share": settings.break_share,
            "gap_model": plan.gaps.written.model_name,
        },
    )


def compare(
    texts: Inputs,
    test: Inputs,
    folder: PathLike,
    settings: Settings = DEFAULTS,
    *,
    spoken: Inputs | None = None,
) -> Comparison:
    """Build and score a model by each method, from one analysis and under one vocabulary.

    Args:
        texts: The text of the models: a file or folder, or a list of them.
        test: The spoken text to score.
        folder: Where to write report.html, report.json and report.csv.
        settings: What all methods share. `fillers="none"` leaves fillers out of text and test.
        spoken: A spoken corpus, whose counts rows 9 and 10 add.

    Returns:
        A row for each method, and the data of the report's plots.

    Raises:
        UsageError: `fillers` is neither "sample" nor "none".
        LmtoolsError: An input cannot be read, or the test has no words.
    """
    if settings.fillers not in (None, "sample", "none"):
        raise UsageError("compare takes --fillers sample, which also scores the test's fillers, or none")
    settings = replace(settings, fillers=settings.fillers or "sample", smoothing="wb", reverse=False)
    text_files = input_files(texts)
    spoken_files = input_files(spoken) if spoken else []
    test_files = input_files(test)
    for name in (_JSON, _CSV, _HTML):
        check_output(Path(folder, name), paths_of(text_files + spoken_files + test_files))
    check_gap_settings(settings)
    plan = make_plan(settings)

    with Workspace(plan.resources) as workspace:
        text = analyse_corpus(ShardReader(text_files, plan.reading), plan.cache, workspace)
        speech = analyse_corpus(ShardReader(spoken_files, plan.reading), plan.cache, workspace)
        scored = analyse_corpus(ShardReader(test_files, plan.reading), plan.cache, workspace)
        test_words = scored.words()
        without_fillers, _ = test_words.without_fillers()
        if not len(without_fillers):
            raise input_error(test_files[0].path, None, "holds nothing but fillers; give other text")
        if settings.fillers == "none":
            test_words = without_fillers

        census = GappedCorpus(text, plan.gaps).census()
        census.add(GappedCorpus(speech, make_plan(_as_said(settings)).gaps).census())
        vocabulary = Vocabulary.choose(census, plan.vocabulary)
        result = _compare(Bench(text, speech, scored, vocabulary, workspace), test_words, settings)
        samples = {
            title: shaded_samples(plan.gaps.written.model, load_words(corpus.stretches[0].shard.path))
            for title, corpus in (("Test text", scored), ("Text of the models", text))
        }

    pages = {
        _JSON: json.dumps(result.as_dict(), ensure_ascii=False, indent=2) + "\n",
        _CSV: as_csv(result),
        _HTML: as_html(result, samples),
    }
    for name, page in pages.items():
        write_text(Path(folder, name), page)
    return result
