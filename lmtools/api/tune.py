"""`build --tune`: choose the settings that were not given, by the perplexity of trial models on transcripts."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lmtools.api.plan import Plan, make_plan, score_options, transcript_methods
from lmtools.api.tunable_settings import CUTOFFS, SearchSpace, as_flags, search_space, settings_at
from lmtools.errors import LmtoolsError
from lmtools.ngram.mixing import tune_weights
from lmtools.ngram.smoothing import smoother_named
from lmtools.pipeline.analysed_inputs import AnalysedInputs
from lmtools.pipeline.analysis import AnalysedCorpus
from lmtools.pipeline.background import Mixer
from lmtools.pipeline.cache import Cache
from lmtools.pipeline.counting import Vocabulary
from lmtools.pipeline.gap_filling import GappedCorpus, fill_gaps
from lmtools.pipeline.quick_trials import QuickRunner, QuickTrial, TrialCounts
from lmtools.pipeline.rewriting import rewrite_corpus
from lmtools.pipeline.scoring import joint_scorer, token_probabilities
from lmtools.pipeline.search import Choice, Point, Tuning, credit_choices, search
from lmtools.pipeline.trials import Recipe, captured_warnings, shared_vocabulary
from lmtools.pipeline.tuning_text import TuningText
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULT_BACKGROUND_WEIGHT, DEFAULTS, Settings, background_of

_SUSPICIOUS_OOV_RATE = 0.5
# Each model keeps this weight at least, since a little speech cannot show that its words are never said.
_MIN_MIXTURE_WEIGHT = 0.05
_log = logging.getLogger(__name__)


def _trial_settings(settings: Settings, analysed: AnalysedInputs, speech: TuningText) -> Settings:
    # Always forward, so that both models of a Julius pair get the same choices.
    settings = replace(settings, reverse=False)
    if not speech.has_fillers:
        # Otherwise the gap model with the fewest fillers would win, though the transcript may only have left them out.
        settings = replace(settings, fillers="none")
    if not analysed.origins:
        settings = replace(settings, sentence_end=analysed.stored[0].file.settings.get("sentence_end"))
    return settings


class _Trials:
    """Builds trial models from a sample of the inputs, and scores the tuning speech with them.

    A point is a value for each tuned setting. Points that differ only in smoothing or cut-off share their counts.
    """

    def __init__(
        self,
        settings: Settings,
        space: SearchSpace,
        inputs: AnalysedInputs,
        speech: TuningText,
        workspace: Workspace,
    ) -> None:
        self._settings = _trial_settings(settings, inputs, speech)
        self._inputs = inputs
        self._workspace = workspace
        self._rewritten: dict[str, AnalysedCorpus] = {}
        self.sample = inputs.sample(workspace)
        self.done: dict[str, QuickTrial] = {}
        self._counted: dict[str, TrialCounts] = {}
        cutoffs = [*CUTOFFS, settings.effective_cutoff]
        checkpoints = Cache(workspace.new_folder()) if "weights" in space.start else None
        self._runner = QuickRunner(speech.corpus, self._vocabulary(space), cutoffs, checkpoints, workspace)

    def _plan(self, point: Point) -> Plan:
        return make_plan(settings_at(point, self._settings), self._inputs.stored)

    def _text(self, plan: Plan) -> AnalysedCorpus:
        """The sample, rewritten if the plan says so. It is rewritten once for each gap model, which sets the rates."""
        if plan.wording is None:
            return self.sample.corpus
        style = plan.gaps.written.model_name
        if style not in self._rewritten:
            # The warnings come later, when the whole text is rewritten.
            with captured_warnings(rewrite_corpus):
                self._rewritten[style] = rewrite_corpus(self.sample.corpus, plan.wording, self._workspace)
        return self._rewritten[style]

    def _vocabulary(self, space: SearchSpace) -> Vocabulary:
        """One vocabulary for all trials, chosen from the words of every rewriting and the fillers of every method."""
        plans = [self._plan(point) for point in space.combinations("rewrite", "model", "fillers")]
        censuses = [GappedCorpus(self._text(plan), plan.gaps).word_statistics() for plan in plans]
        censuses += [counts.file.word_statistics for counts in self._inputs.stored]
        return shared_vocabulary(censuses, plans[0].vocabulary)

    def _recipe(self, point: Point) -> Recipe:
        plan = self._plan(point)
        weights = point.get("weights", [1.0] * self._inputs.input_count)
        # The sample's weights keep the inputs' proportions, but must be no larger than those of the whole.
        scale = self._inputs.top_weight(weights) / self.sample.top_weight(weights)
        analysed = replace(self.sample, corpus=self._text(plan))
        analysed = analysed.scaled([weight * scale for weight in weights], self._workspace)
        # The floor of expected fillers is the one that the whole text will get.
        methods = fill_gaps(self._inputs.corpus, plan.gaps, plan.counting.order).methods
        text = GappedCorpus(analysed.corpus, methods)
        return Recipe(text, transcript_methods(plan.gaps), plan.counting, plan.smoother, analysed.stored)

    def with_explicit_cutoff(self, point: Point) -> Point:
        """The point with a cut-off of None replaced by the smoothing method's default."""
        if "cutoff" not in point:
            return point
        return {**point, "cutoff": settings_at(point, self._settings).effective_cutoff}

    def _counts_of(self, point: Point) -> TrialCounts:
        counting_settings = {
            name: value for name, value in point.items() if name not in ("smoothing", "cutoff")
        }
        flags = as_flags(counting_settings)
        if flags not in self._counted:
            # Counts that are made for Kneser-Ney suit every smoothing method.
            recipe = self._recipe(counting_settings | ({"smoothing": "kn"} if "smoothing" in point else {}))
            self._counted[flags] = self._runner.count(recipe)
        return self._counted[flags]

    def evaluate(self, point: Point) -> QuickTrial:
        flags = as_flags(self.with_explicit_cutoff(point))
        if flags not in self.done:
            chosen = settings_at(point, self._settings)
            smoother = smoother_named(chosen.smoothing, chosen.cutoff)
            self.done[flags] = self._runner.run(self._counts_of(point), smoother)
        return self.done[flags]


def _check_speech(speech: TuningText, first: QuickTrial) -> None:
    if first.perplexity.oov == first.perplexity.words:
        raise LmtoolsError(f"{speech.name}: has no word of the model's vocabulary; tune on other speech")
    if first.perplexity.oov_rate > _SUSPICIOUS_OOV_RATE:
        _log.warning("%s: most words are unknown to the model, and tuning scores only the rest", speech.name)


def _warn_of_limits(
    settings: Settings, space: SearchSpace, analysed: AnalysedInputs, speech: TuningText
) -> None:
    weighs_background = background_of(settings) and not settings.is_given("background_weight")
    if not space.start and not weighs_background:
        _log.warning("every setting is given, so --tune has nothing to choose")
    if analysed.origins and settings.fillers is None and not speech.has_fillers:
        message = (
            "%s: has no fillers, so their method is not tuned; the model has them unless --fillers is none"
        )
        _log.warning(message, speech.name)


def tune_settings(
    settings: Settings,
    analysed: AnalysedInputs,
    weights: Sequence[float] | None,
    speech: TuningText,
    workspace: Workspace,
) -> tuple[Settings, AnalysedInputs, Tuning]:
    """Tune the settings that were not given, and the inputs' weights unless given.

    Returns the tuned settings, the inputs at their weights but not yet rewritten, and the report.
    """
    space = search_space(settings, analysed, speech, weights_are_open=weights is None)
    _warn_of_limits(settings, space, analysed, speech)
    trials = _Trials(settings, space, analysed, speech, workspace)
    first = trials.evaluate(space.start)
    _check_speech(speech, first)

    schedule = space.schedule(
        settings.order or space.start["order"], is_sampled=trials.sample is not analysed
    )
    best = trials.with_explicit_cutoff(search(space.start, schedule, trials.evaluate))
    tuning = Tuning(
        choices=credit_choices(space.start, best, trials.evaluate),
        flags=as_flags(best),
        pp_before=first.pp_known,
        ngrams_before=first.ngrams,
        pp=trials.evaluate(best).pp_known,
        files=[file.printable_path for file in speech.files],
        words=first.perplexity.words - first.perplexity.oov,
        oov=first.perplexity.oov,
        sample_words=trials.sample.corpus.word_count,
        trials=len(trials.done),
    )
    settings = settings_at(best, settings)
    if settings.rules is not None and not settings.rewrite:
        _log.warning("tuning did not choose rewriting, so the rules of %s are unused", settings.rules)
    return settings, analysed.scaled(best.get("weights", []), workspace), tuning


def tune_background_weight(mixer: Mixer, speech: TuningText) -> Choice:
    """The background weight of greatest likelihood on the words that either model knows, with its gain."""
    joint = joint_scorer(mixer.models)
    options = score_options(DEFAULTS, joint, mixer.own.description)
    own, background = token_probabilities(mixer.models, joint, speech.corpus, options)
    _, best = tune_weights(np.array([own, background]))
    weight = round(min(max(best, _MIN_MIXTURE_WEIGHT), 1 - _MIN_MIXTURE_WEIGHT), 2)
    before, after = (
        float(np.exp(-np.log((1 - share) * own + share * background).mean()))
        for share in (DEFAULT_BACKGROUND_WEIGHT, weight)
    )
    return Choice("background_weight", weight, after, after / before - 1, 0)
