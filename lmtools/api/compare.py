"""`compare`: every method on one analysis of the text, under one vocabulary."""

import json
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from lmtools.api.ppl import settings_for_test, tallies
from lmtools.corpus.inputs import Inputs, input_files
from lmtools.errors import UsageError, input_error
from lmtools.evaluation.comparison import (
    CalibrationBin,
    Comparison,
    MethodRow,
    blocks_of,
    calibration,
    change_interval,
)
from lmtools.evaluation.perplexity import Perplexity, summarise
from lmtools.evaluation.report import ShadedWord, as_csv, as_html
from lmtools.evaluation.scorers import ArrayScorer
from lmtools.gaps.labels import HOLDS_PAUSE, label_gaps
from lmtools.gaps.model import GapModel, load_gap_model
from lmtools.morphology.shard import load_words
from lmtools.morphology.tokens import with_features
from lmtools.morphology.words import START, Words
from lmtools.ngram.arpa_reading import read_arpa
from lmtools.ngram.description import Description
from lmtools.ngram.estimation import Estimate, estimate
from lmtools.ngram.smoothing import Smoother
from lmtools.pipeline.analysed import AnalysedCorpus, analyse_corpus
from lmtools.pipeline.counting import Material, check_gap_model, choose_vocabulary, count_runs
from lmtools.runtime.files import PathLike, check_output, write_text
from lmtools.runtime.native import Array
from lmtools.runtime.progress import announce
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULT_ORDER, DEFAULT_VOCAB_SIZE, DEFAULTS, Settings
from lmtools.symbols import MARKERS

_ALONE, _ENDS = {"sentence_end": "boundary"}, {"sentence_end": "pause"}
_BEST = {"pauses": "crf", **_ENDS}
# By number: the name, the settings, and whether the spoken corpus's counts are added.
METHODS: dict[int, tuple[str, dict[str, Any], bool]] = {
    1: ("no pauses", {"pauses": "none", **_ALONE}, False),
    2: ("random", {"pauses": "random", **_ALONE}, False),
    3: ("commas", {"pauses": "comma", **_ALONE}, False),
    4: ("commas + sentence ends", {"pauses": "comma", **_ENDS}, False),
    5: ("trigram", {"pauses": "trigram", **_ALONE}, False),
    6: ("trigram + sentence ends", {"pauses": "trigram", **_ENDS}, False),
    7: ("CRF", {"pauses": "crf", **_ALONE}, False),
    8: ("CRF + sentence ends", _BEST, False),
    9: ("1 + spoken counts", {"pauses": "none", **_ALONE}, True),
    10: ("8 + spoken counts", _BEST, True),
    11: ("8, interpolated Witten-Bell", {**_BEST, "smoothing": "wb-interpolated"}, False),
    12: ("8, Kneser-Ney", {**_BEST, "smoothing": "kn"}, False),
    13: ("8, expected fillers", {**_BEST, "fillers": "expected"}, False),
    14: ("8, Kneser-Ney, expected fillers", {**_BEST, "smoothing": "kn", "fillers": "expected"}, False),
}
_OTHER_RANDOM_RATES = (0.03, 0.2)
_SAMPLE_SENTENCES, _SAMPLE_WORDS = 5, range(12, 61)
FILES = ("report.json", "report.csv", "report.html")


@dataclass(frozen=True)
class _Trial:
    perplexity: Perplexity
    word_logs: Array
    estimated: Estimate
    bytes: int

    @property
    def pause_share(self) -> float:
        return self.estimated.pauses / self.estimated.tokens


@dataclass(frozen=True)
class _Bench:
    text: Material
    spoken: Material
    test: AnalysedCorpus
    vocabulary: list[str]
    training_types: int
    workspace: Workspace

    def run(self, settings: Settings, with_spoken: bool = False) -> _Trial:
        # No checkpoints: those of every method together would fill the disk.
        settings = replace(settings, no_cache=True)
        workspace, is_kn = self.workspace, settings.smoothing == "kn"
        as_said = replace(
            settings, pauses="marked", fillers="none" if settings.fillers == "none" else "marked"
        )
        runs = count_runs(self.text, self.vocabulary, settings, is_kn, workspace)
        runs += count_runs(self.spoken, self.vocabulary, as_said, is_kn, workspace) if with_spoken else []
        folder, smoother = workspace.new_folder(), Smoother(settings.smoothing, settings.effective_cutoff)
        estimated = estimate(runs, self.vocabulary, smoother, folder / "lm.arpa", folder, workspace.map)
        scorer, size = ArrayScorer(read_arpa(folder / "lm.arpa")), (folder / "lm.arpa").stat().st_size
        shutil.rmtree(folder)
        parts = list(tallies(scorer, self.test, settings_for_test(as_said, scorer, Description()), workspace))
        logs = np.concatenate([part.word_logs for part in parts])
        return _Trial(summarise(scorer, parts, self.training_types, None, {}), logs, estimated, size)


def _predictions(model: GapModel, words: Words) -> tuple[Words, Array, Array]:
    """The words without fillers, and for each gap the chance of a pause and whether one is marked."""
    data = label_gaps(with_features(words))
    chances = model.crf.marginals(model.inventory.features(data.words)) @ HOLDS_PAUSE
    return data.words, chances, HOLDS_PAUSE[data.labels]


def _calibration(model: GapModel, test: Words) -> list[CalibrationBin]:
    return calibration(*_predictions(model, test)[1:])


def _samples(model: GapModel, corpus: AnalysedCorpus) -> Iterator[list[ShadedWord]]:
    """The starts of documents, first those that are long enough to show something."""
    words, chances, paused = _predictions(
        model, load_words(corpus.stretches[0].shard.path).part(slice(20_000))
    )
    documents = [
        places[1 : _SAMPLE_WORDS.stop]
        for places in np.split(np.arange(len(words)), np.flatnonzero(words.ids == START)[1:])
    ]
    for places in sorted(documents, key=lambda places: len(places) not in _SAMPLE_WORDS):
        yield [
            ShadedWord(words.entries[words.ids[at]].surface, float(chances[at]), bool(paused[at]))
            for at in places
        ]


def _rows(trials: dict[int, _Trial], test: Words) -> Iterator[MethodRow]:
    blocks = blocks_of(np.cumsum(test.ids == START)[test.ids != START])
    for number, trial in trials.items():
        scores, baseline = trial.perplexity, trials[1]
        yield MethodRow(
            number, METHODS[number][0], scores.pp, scores.pp_star, scores.pp / baseline.perplexity.pp - 1,
            *change_interval(trial.word_logs, baseline.word_logs, blocks),
            trial.pause_share, scores.hit_rates, sum(trial.estimated.sizes), trial.bytes,
        )  # fmt: skip


def _compare(bench: _Bench, settings: Settings) -> Comparison:
    test = bench.test.words() if settings.fillers != "none" else bench.test.words().without_fillers()[0]
    if not len(test.without_fillers()[0]):
        raise input_error(bench.test.files[0].path, None, "holds nothing but fillers; give other text")
    trials = {}
    for number, (name, changes, with_spoken) in METHODS.items():
        if (bench.spoken.files or not with_spoken) and (
            settings.fillers == "sample" or "fillers" not in changes
        ):
            announce(f"Method {number}: {name}")
            trials[number] = bench.run(replace(settings, **changes), with_spoken)
    randoms = [bench.run(replace(settings, **METHODS[2][1], pause_rate=rate)) for rate in _OTHER_RANDOM_RATES]
    first = trials[1].perplexity
    return Comparison(
        rows=list(_rows(trials, test)),
        words=first.words,
        oov_rate=first.oov_rate,
        unknown_types=first.unknown_types,
        vocabulary=len(bench.vocabulary) - len(MARKERS),
        random_curve=sorted((trial.pause_share, trial.perplexity.pp) for trial in (trials[2], *randoms)),
        calibration=_calibration(load_gap_model(settings.model), test),
        settings={
            "order": settings.order,
            "fillers": settings.fillers,
            "break_share": settings.break_share,
            "gap_model": bench.text.describe(replace(settings, pauses="crf"))["model"],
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
    """Build and score a model by each method, and write the report. `spoken` counts are merged in rows 9 and 10."""
    if settings.fillers not in (None, "sample", "none"):
        raise UsageError("compare takes --fillers sample, which also scores the test's fillers, or none")
    settings = replace(
        settings,
        fillers=settings.fillers or "sample",
        order=settings.order or DEFAULT_ORDER,
        smoothing="wb",
        reverse=False,
    )
    groups = [input_files(texts), input_files(spoken) if spoken else [], input_files(test)]
    for name in FILES:
        check_output(Path(folder, name), [file.path for files in groups for file in files])
    check_gap_model(settings)
    with Workspace(settings) as workspace:
        text, speech, scored = (
            analyse_corpus(files, settings, workspace, with_census=True) for files in groups
        )
        materials = Material(text.files, text, []), Material(speech.files, speech, [])
        census = materials[0].census(settings)
        census.add(
            materials[1].census(replace(settings, fillers="none" if settings.fillers == "none" else "marked"))
        )
        vocabulary = choose_vocabulary(census, settings, DEFAULT_VOCAB_SIZE)
        result = _compare(
            _Bench(*materials, scored, vocabulary, census.types_outside(vocabulary), workspace), settings
        )
        model = load_gap_model(settings.model)
        samples = {
            title: list(islice(_samples(model, corpus), _SAMPLE_SENTENCES))
            for title, corpus in (("Test text", scored), ("Text of the models", text))
        }
    pages = (
        json.dumps(result.as_dict(), ensure_ascii=False, indent=2) + "\n",
        as_csv(result),
        as_html(result, samples),
    )
    for name, page in zip(FILES, pages, strict=True):
        write_text(Path(folder, name), page)
    return result
