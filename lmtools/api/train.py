"""`train`: learn a gap model, which predicts pauses and fillers, from transcripts."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace

from lmtools.api.plan import make_plan, paths_read, rules_with_rates
from lmtools.api.unused_settings import warn_of_unused_settings
from lmtools.corpus.user_dictionary import NO_TERMS
from lmtools.errors import LmtoolsError, UsageError
from lmtools.gaps.model import default_model_path, load_gap_model, model_path
from lmtools.gaps.survey import count_pauses
from lmtools.gaps.training import NoPausesError, TrainingResult, train_gap_model
from lmtools.inputs.files import InputFile, Inputs, first_and_count, input_files, names_of
from lmtools.pipeline.analysis import analyse_corpus
from lmtools.runtime.files import check_output, printable
from lmtools.runtime.sources import Input, Output, takes_streams
from lmtools.runtime.tasks import limited_cores
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULT_HELD_OUT, DEFAULT_L2, DEFAULTS, Settings
from lmtools.wording.rates import learn_rates

# The range of plausible rates per 100 words.
# J-CRe3's acted dialogue has 6 pauses and 2 fillers, and Hazumi's spontaneous one 14 and 6.
_PLAUSIBLE = {"pauses": (4, 40), "fillers": (0.5, 25)}
_WITH_CUES = ("srt", "vtt", "ass", "whisper", "whisper-log", "timed", "stamped")

_log = logging.getLogger(__name__)


def _why_few_pauses(files: Sequence[InputFile]) -> str:
    formats = {file.format for file in files if not file.is_spoken}
    if all(file.format in ("textgrid", "ctm") for file in files):
        return "a pause is a silence of 200 ms to 1 s between timed words; see what `inspect` reads"
    if formats.isdisjoint(_WITH_CUES):
        return "mark pauses with <sp>, | or (P), or give a format with times"
    return (
        "subtitles show pauses only if over 30% of their cues leave a silence of 200 ms, and these merely follow "
        "one another; time the words with a forced aligner, or mark the pauses"
    )


def _warn_of_rates(
    result: TrainingResult, pauses: int, files: Sequence[InputFile], *, knows_fillers: bool
) -> None:
    """Warn if the data's rates of pauses and fillers are unlike those of speech, since the model will copy them."""
    recognised = [file.path for file in files if file.format in ("whisper", "whisper-log")]
    if recognised:
        _log.warning(
            "%s: Whisper's times hide many pauses, and it leaves most fillers out, so this model will have too few "
            "of both; time a verbatim transcript with a forced aligner",
            first_and_count(recognised),
        )
    for name, count in (("pauses", pauses), ("fillers", result.fillers)):
        low, high = _PLAUSIBLE[name]
        rate = 100 * count / result.words
        if count and not low <= rate <= high:
            cause = _why_few_pauses(files) if name == "pauses" and rate < low else "see what `inspect` reads"
            message = "the training data has %.1f %s in 100 words, where speech has %g to %g; %s"
            _log.warning(message, rate, name, low, high, cause)
    if not result.fillers:
        amount = "hardly any" if knows_fillers else "none"
        _log.warning("the training data has no fillers, so this model inserts %s", amount)


@takes_streams
def train(
    spoken: Inputs,
    output: Output,
    settings: Settings = DEFAULTS,
    *,
    held_out: float = DEFAULT_HELD_OUT,
    l2: float = DEFAULT_L2,
    base: Input | None = None,
) -> TrainingResult:
    """Learn from a spoken corpus where pauses and fillers fall, and write the gap model.

    Args:
        spoken: A file or folder, or a list of them: transcripts with marked pauses, or with times.
        output: The gap model to write, which `Settings(model=...)` then takes.
        settings: How to read the files.
        held_out: The share of documents, up to 0.5, that is held out to score a first model; with only a few
            long talks, that share of the words. The model that is written is trained on everything.
        l2: The strength of the CRF's L2 regularisation.
        base: The style "lecture" or "dialogue", or a gap model, for a small corpus to start from. The CRF's
            weights, the filler forms and the rules' rates then move only as far as the corpus gives reason to.

    Returns:
        The size of the training data, and the held-out scores.

    Raises:
        UsageError: `held_out` or `l2` is out of range.
        LmtoolsError: An input or the base cannot be read, or the data has no pause between words.
        OSError: There is no such base.

    Example:
        >>> result = train("spoken.txt", "gaps.model", held_out=0)
        >>> result.pauses > 0 and result.fillers > 0
        True
    """
    if not 0 <= held_out <= 0.5:
        raise UsageError(f"--held-out must be from 0 to 0.5, not {held_out}")
    if not 0 < l2 < math.inf:
        raise UsageError(f"--l2 must be above 0, not {l2}")
    files = input_files(spoken)
    base_path = None if base is None else model_path(base)
    check_output(output, [*paths_read(files, settings), base_path])
    base_model = None if base_path is None else load_gap_model(base_path)
    plan = make_plan(settings, gap_model_terms=base_model.terms if base_model else NO_TERMS)
    rules = rules_with_rates(settings.rules, base_model or load_gap_model(default_model_path()))

    with Workspace(plan.resources) as workspace:
        corpus = analyse_corpus(plan.reader(files), plan.cache, workspace)
        warn_of_unused_settings("train", settings, plan, corpus)
        words = corpus.running_words()
    try:
        with limited_cores(settings.jobs):
            model, result = train_gap_model(words, held_out, l2, base_model)
    except NoPausesError:
        message = f"the training data has no pause between words; {_why_few_pauses(files)}"
        raise LmtoolsError(f"{first_and_count(names_of(files))}: {message}") from None
    _warn_of_rates(result, count_pauses(words), files, knows_fillers=bool(model.filler_words))
    if held_out and not result.held_out:
        _log.warning("there is too little speech to hold any out, so there are no scores")
    model = replace(model, rates=learn_rates(words, rules), terms=plan.terms)
    base_name = None if base is None else printable(base)
    model.save(output, {"l2": l2, "base": base_name, "training": result.as_dict()})
    return result
