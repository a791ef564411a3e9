"""`compare`: build and score a model by each method, and write a report."""

import json
import logging
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lmtools.api.compared_methods import COMMAS, RANDOM, Method, methods_to_compare
from lmtools.api.plan import (
    Plan,
    check_gap_settings,
    make_plan,
    paths_read,
    require_files,
    transcript_methods,
)
from lmtools.api.unused_settings import warn_of_unused_settings
from lmtools.errors import UsageError, input_error
from lmtools.evaluation.report.comparison import (
    Comparison,
    Contrast,
    CorpusSize,
    MethodRow,
    blocks_of,
    change_interval,
)
from lmtools.evaluation.report.credit import notes_on_pauses, pairs_to_contrast
from lmtools.evaluation.report.predictions import pause_calibration, shaded_samples
from lmtools.evaluation.report.rendering import as_csv, as_html, as_latex, svg_plots
from lmtools.gaps.methods import gaps_of
from lmtools.inputs.files import Inputs, as_input_list, input_files
from lmtools.morphology.words import START, Words
from lmtools.pipeline.analysis import AnalysedCorpus, analyse_corpus
from lmtools.pipeline.counting import Vocabulary
from lmtools.pipeline.gap_filling import GapMethods, GappedCorpus, fill_gaps
from lmtools.pipeline.held_out import best_text_weight, with_text_weight
from lmtools.pipeline.rewriting import rewrite_corpus
from lmtools.pipeline.trials import Recipe, Trial, TrialRunner, shared_vocabulary
from lmtools.runtime.file_sets import check_set, writing_set
from lmtools.runtime.files import printable, write_text
from lmtools.runtime.native import Array
from lmtools.runtime.progress import announce
from lmtools.runtime.sources import PathLike, takes_streams
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings

# The further points of the report's two curves, beside those of the rows RANDOM and COMMAS.
_RANDOM_RATES = (0.03, 0.2)
_COMMA_SHARES = (0.25, 0.5, 0.75)
_FILES = ("report.json", "report.csv", "report.tex", "report.html", "perplexity.svg", "calibration.svg")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Texts:
    """The corpora that the models are built from. `rewritten` is `written` itself if nothing was rewritten."""

    written: AnalysedCorpus
    rewritten: AnalysedCorpus
    speech: AnalysedCorpus

    def vocabulary(self, plan: Plan) -> Vocabulary:
        """The one vocabulary of all rows, so that their perplexities are comparable."""
        of_speech = GappedCorpus(self.speech, transcript_methods(plan.gaps)).word_statistics()
        censuses = [
            GappedCorpus(text, plan.gaps).word_statistics() for text in (self.written, self.rewritten)
        ]
        for word_statistics in censuses:
            word_statistics.add(of_speech)
        return shared_vocabulary(censuses, plan.vocabulary)

    def recipe(self, method: Method, settings: Settings, comma_share: float = 1.0) -> Recipe:
        plan = make_plan(method.settings(settings))
        gaps = GapMethods(
            written=replace(plan.gaps.written, comma_share=comma_share),
            spoken=replace(plan.gaps.spoken, comma_share=comma_share),
        )
        for_transcripts = transcript_methods(plan.gaps)
        text = fill_gaps(self.rewritten if method.rewrites else self.written, gaps, plan.counting.order)
        return Recipe(
            GappedCorpus(self.speech, for_transcripts) if method.text_weight == 0 else text,
            for_transcripts,
            plan.counting,
            plan.smoother,
            speech=self.speech if method.adds_speech else None,
            unknown_pauses=method.unknown_pauses,
        )


def _contrast(trials: dict[int, Trial], blocks: Array, row: int, against: int) -> Contrast:
    """The relative change in perplexity from the row `against` to `row`, with its bootstrap interval."""
    low, high = change_interval(trials[row].word_logs, trials[against].word_logs, blocks)
    return Contrast(row, against, trials[row].perplexity.pp / trials[against].perplexity.pp - 1, low, high)


def _rows(methods: list[Method], trials: dict[int, Trial], blocks: Array) -> list[MethodRow]:
    """The report's rows: each method's figures, with its change from row 1 and from its parent row."""
    rows = []
    for method in methods:
        trial = trials[method.number]
        first = _contrast(trials, blocks, method.number, 1)
        parent = trials[method.parent or method.number]
        row = MethodRow(
            number=method.number,
            method=method.name,
            description=method.description,
            pp=trial.perplexity.pp,
            pp_star=trial.perplexity.pp_star,
            change=first.change,
            change_low=first.change_low,
            change_high=first.change_high,
            pause_share=trial.pause_share,
            hit_rates=trial.perplexity.hit_rates,
            ngrams=trial.ngrams,
            bytes=trial.bytes,
            parent=method.parent,
            own_change=trial.perplexity.pp / parent.perplexity.pp - 1,
            break_share=method.settings(DEFAULTS).break_share,
        )
        rows.append(row)
    return rows


def _curve(trials: list[Trial]) -> list[tuple[float, float]]:
    return sorted((trial.pause_share, trial.perplexity.pp) for trial in trials)


def _compare(texts: _Texts, runner: TrialRunner, test: Words, settings: Settings) -> Comparison:
    methods = methods_to_compare(
        settings, has_speech=bool(texts.speech.shards), has_rewritten=texts.rewritten is not texts.written
    )
    trials = {}
    tuned = {}
    for method in methods:
        announce(f"Method {method.number}: {method.description}")
        recipe = texts.recipe(method, settings)
        if method.text_weight is None:
            tuned["text_weight_of_row_25"] = weight = best_text_weight(recipe, texts.speech, runner)
            recipe = with_text_weight(recipe, weight)
        trials[method.number] = runner.run(recipe)
    for warning in dict.fromkeys(warning for trial in trials.values() for warning in trial.warnings):
        _log.warning(warning)
    announce("Curves: other rates of random pauses, and some of the commas")
    randoms = [runner.run(texts.recipe(RANDOM, replace(settings, pause_rate=rate))) for rate in _RANDOM_RATES]
    commas = [runner.run(texts.recipe(COMMAS, settings, share)) for share in _COMMA_SHARES]

    plan = make_plan(RANDOM.settings(settings))
    baseline = trials[1].perplexity
    is_start = gaps_of(test, transcript_methods(plan.gaps).spoken).ids == START
    blocks = blocks_of(np.cumsum(is_start)[~is_start])
    rows = _rows(methods, trials, blocks)
    return Comparison(
        rows=rows,
        contrasts=[_contrast(trials, blocks, *pair) for pair in pairs_to_contrast(rows)],
        notes=notes_on_pauses(rows, test_has_pauses=bool(test.pauses.any())),
        words=baseline.words,
        oov_rate=baseline.oov_rate,
        unknown_types=baseline.unknown_types,
        vocabulary=runner.vocabulary.size,
        random_curve=_curve([trials[RANDOM.number], *randoms]),
        comma_curve=_curve([trials[COMMAS.number], *commas]),
        calibration=pause_calibration(plan.gaps.written.model, runner.test.running_words()),
        settings={
            "order": plan.counting.order,
            "fillers": settings.fillers,
            "break_share": plan.counting.break_share,
            **({"break_share_of_row_19": settings.break_share} if settings.break_share else {}),
            **tuned,
            "gap_model": plan.gaps.written.model_name,
            **{name: value for name, value in texts.rewritten.facts.items() if name != "model" and value},
        },
    )


def _size(role: str, inputs: Inputs, corpus: AnalysedCorpus) -> CorpusSize:
    return CorpusSize(role, list(map(printable, as_input_list(inputs))), corpus.documents, corpus.word_count)


@takes_streams
def compare(
    texts: Inputs,
    test: Inputs,
    folder: PathLike,
    settings: Settings = DEFAULTS,
    *,
    spoken: Inputs | None = None,
    sentences: bool = True,
) -> Comparison:
    """Build and score a model by each method, from one analysis and under one vocabulary.

    Args:
        texts: The text of the models: a file or folder, or a list of them.
        test: The spoken text to score.
        folder: Where to write report.html, .json, .csv and .tex, and the figures as SVG.
        settings: What all methods share. `fillers="none"` leaves fillers out of text and test. `rewrite`
            adds rows 16 to 18, and only row 19 has `break_share`.
        spoken: Transcripts. Rows 9, 10 and 25 add their counts to the text's, and rows 23 and 24 use only them.
        sentences: Show a few sentences of the text and the test. Turn it off if their licence forbids that.

    Returns:
        A row for each method, and the data of the report's plots.

    Raises:
        UsageError: `fillers` is neither "sample" nor "none".
        LmtoolsError: An input cannot be read, or the test has no words.
    """
    if settings.fillers not in (None, "sample", "none"):
        raise UsageError(
            "compare takes only --fillers sample, which also scores the test's fillers, or --fillers none"
        )
    settings = replace(settings, fillers=settings.fillers or "sample")
    text_files = input_files(texts)
    spoken_files = input_files(spoken) if spoken else []
    test_files = input_files(test)
    check_set(folder, _FILES, paths_read(text_files + spoken_files + test_files, settings))
    require_files(settings, "user_dict")
    check_gap_settings(settings)
    plan = make_plan(settings)

    with Workspace(plan.resources) as workspace:
        text = analyse_corpus(plan.reader(text_files), plan.cache, workspace)
        speech = analyse_corpus(plan.reader(spoken_files), plan.cache, workspace)
        test_corpus = analyse_corpus(plan.reader(test_files), plan.cache, workspace)
        rows = methods_to_compare(settings, has_speech=False, has_rewritten=False)
        gaps = [make_plan(row.settings(settings)).gaps for row in rows]
        warn_of_unused_settings("compare", settings, plan, text, gaps=gaps)
        test_words = test_corpus.words()
        without_fillers, _ = test_words.without_fillers()
        if not len(without_fillers):
            raise input_error(test_files[0].path, None, "holds nothing but fillers; give other text")
        if settings.fillers == "none":
            test_words = without_fillers

        sources = _Texts(text, rewrite_corpus(text, plan.wording, workspace), speech)
        runner = TrialRunner(test_corpus, sources.vocabulary(plan), workspace)
        result = _compare(sources, runner, test_words, settings)
        samples = {
            title: shaded_samples(plan.gaps.written.model, corpus.shards[0].running_words())
            for title, corpus in (("Test text", test_corpus), ("Text of the models", text))
            if sentences
        }

    given = (("text", texts, text), ("spoken", spoken, speech), ("test", test, test_corpus))
    result = replace(
        result, corpora=[_size(role, inputs, corpus) for role, inputs, corpus in given if inputs]
    )
    plots = svg_plots(result)
    contents = (
        json.dumps(result.as_dict(), ensure_ascii=False, indent=2) + "\n",
        as_csv(result),
        as_latex(result),
        as_html(result, plots, samples),
        *plots.values(),
    )
    pages = dict(zip(_FILES, contents, strict=True))
    with writing_set(folder, pages):
        for name, page in pages.items():
            write_text(Path(folder, name), page)
    return result
