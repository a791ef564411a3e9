"""Settings that were given and can have no effect on these inputs. The user is told of each."""

import logging
import os
from collections.abc import Iterator, Sequence

from lmtools.api.plan import Plan
from lmtools.gaps.methods import GapMethod
from lmtools.morphology.shard import load_words
from lmtools.morphology.words import COMMA, SENTENCE_END
from lmtools.ngram.assumptions import unit_of
from lmtools.pipeline.analysis import AnalysedCorpus
from lmtools.pipeline.count_files import StoredCounts
from lmtools.pipeline.gap_filling import GappedCorpus
from lmtools.settings import Settings, flag_of

# A setting's name, and why it would do nothing.
_Reasons = Iterator[tuple[str, str]]
READING = ("format", "encoding", "tier", "field")
_SHAPING_COUNTS = (
    "model",
    "pauses",
    "pause_rate",
    "fillers",
    "seed",
    "filler_floor",
    "sentence_end",
    "break_share",
)
_log = logging.getLogger(__name__)


def warn_if_given(settings: Settings, names: Sequence[str], reason: str) -> None:
    """Say of each of these settings, if it was given, that it has no effect.

    Args:
        settings: The user's.
        names: Some of their attributes.
        reason: Why not, and what to do.
    """
    for name in filter(settings.is_given, names):
        _log.warning("%s has no effect: %s", flag_of(name), reason)


def _any_gap_has(corpus: AnalysedCorpus, flag: int) -> bool:
    return any(stretch.shard.flags & flag for stretch in corpus.stretches)


def _may_pause(method: GapMethod, corpus: AnalysedCorpus) -> bool:
    if method.sentence_end == "pause" and _any_gap_has(corpus, SENTENCE_END):
        return True
    if method.pauses == "marked":
        return any(stretch.shard.has_pauses for stretch in corpus.stretches)
    return _any_gap_has(corpus, COMMA) if method.pauses == "comma" else method.pauses != "none"


def _idle_on_gaps(plan: Plan, corpus: AnalysedCorpus) -> _Reasons:
    methods = GappedCorpus(corpus, plan.gaps).methods_used
    pauses = {method.pauses for method in methods}
    fillers = {method.fillers for method in methods}
    rewrites = plan.wording and not all(stretch.shard.origin.spoken for stretch in corpus.stretches)
    if not rewrites and not any(method.needs_model for method in methods):
        yield (
            "model",
            (
                "no pause or filler is predicted, as is the default for transcripts and split text; "
                "give --pauses crf or --fillers sample"
            ),
        )
    if not rewrites and "sample" not in fillers:
        yield "seed", "nothing is drawn without --fillers sample or --rewrite"
    if "random" not in pauses:
        yield "pause_rate", "it is the rate of --pauses random"
    if "expected" not in fillers:
        yield "filler_floor", "it is the floor of --fillers expected"
    if "comma" in pauses and not _any_gap_has(corpus, COMMA):
        yield "pauses", "the text has no commas; give --pauses crf"
    if not any(_may_pause(method, corpus) for method in methods):
        yield "break_share", "the text gets no pauses"


def _warn_of_split_text(settings: Settings, corpus: AnalysedCorpus) -> None:
    """The tokens format is never analysed."""
    split = next((stretch.shard for stretch in corpus.stretches if stretch.shard.origin.is_tokens), None)
    if split is None:
        return
    if settings.unit in ("surface", "pos"):
        has_pos = unit_of(load_words(split.path).entries.spellings("surface")) == "pos"
        if has_pos != (settings.unit == "pos"):
            _log.warning("--unit has no effect on the tokens format, whose words stay as they are spelled")
    if settings.user_dict is not None:
        _log.warning(
            "--user-dict does not join the words of the tokens format; it only adds words and readings"
        )


def warn_of_text(settings: Settings, corpus: AnalysedCorpus) -> None:
    """For every command that reads text.

    Args:
        settings: The user's.
        corpus: The text.
    """
    _warn_of_split_text(settings, corpus)
    if settings.no_cache:
        warn_if_given(settings, ["cache_dir"], "--no-cache is given too")
    if not _any_gap_has(corpus, SENTENCE_END):
        warn_if_given(settings, ["sentence_end"], "no sentence ends inside a document")


def _warn_of_count_files(settings: Settings, plan: Plan, stored: Sequence[StoredCounts]) -> None:
    for name in filter(settings.is_given, _SHAPING_COUNTS):
        value = getattr(settings, name)
        value = os.fspath(value) if name == "model" else value
        if any(counts.file.settings.get(name) != value for counts in stored):
            message = (
                "%s has no effect on count files, which keep their pauses and fillers; give it to `count`"
            )
            _log.warning(message, flag_of(name))
    if plan.smoother.method == "kn" and any(counts.has_only_means for counts in stored):
        _log.warning(
            "SRILM's counts are only means, so Kneser-Ney takes a count of 2.3 to be 2 or 3; "
            "the text, or a count file of lmtools, gives the exact model"
        )
    if any(plan.terms.by_text.keys() - counts.file.terms.by_text.keys() for counts in stored):
        _log.warning(
            "some count files were made without words of the user dictionary, which they may have split"
        )


def warn_of_idle_settings(
    settings: Settings, plan: Plan, corpus: AnalysedCorpus, stored: Sequence[StoredCounts] = ()
) -> None:
    """For the commands that fill gaps.

    Args:
        settings: The user's, without what tuning chose.
        plan: What is done.
        corpus: The text among the inputs.
        stored: The count files among them.
    """
    _warn_of_count_files(settings, plan, stored)
    if corpus.stretches:
        warn_of_text(settings, corpus)
        for name, reason in _idle_on_gaps(plan, corpus):
            warn_if_given(settings, [name], reason)
    else:
        warn_if_given(settings, ["tier", "field", "rules"], "no input is text")
        if not any(counts.is_srilm for counts in stored):
            warn_if_given(settings, ["format", "encoding"], "no input is text")
    if plan.counting.order == 1:
        warn_if_given(settings, ["cutoff"], "every 1-gram is kept")
