"""Warnings of settings that were given but have no effect on these inputs."""

import logging
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace

from lmtools.api.plan import Plan
from lmtools.gaps.methods import GapMethod
from lmtools.morphology.shard import load_words
from lmtools.morphology.words import COMMA, SENTENCE_END
from lmtools.ngram.assumptions import unit_of
from lmtools.pipeline.analysis import AnalysedCorpus
from lmtools.pipeline.count_files import StoredCounts
from lmtools.pipeline.gap_filling import GapMethods, GappedCorpus
from lmtools.runtime.declarations import flag_of
from lmtools.settings import DECLARED, SETTINGS_OF_COMMANDS, CommandFacts, Settings, names_in

# These settings act when a count file is made, and cannot be changed in it afterwards.
_FIXED_IN_COUNT_FILES = names_in("gaps", "expectation")

_log = logging.getLogger(__name__)


def warn_if_given(settings: Settings, names: Iterable[str], reason: str) -> None:
    for name in filter(settings.is_given, names):
        _log.warning("%s has no effect: %s", flag_of(name), reason)


def warn_of_unsupported_settings(settings: Settings, command: str) -> None:
    """Warn of each given setting that the command has no flag for. Only Python callers can give one."""
    unsupported = [name for name in DECLARED if name not in SETTINGS_OF_COMMANDS[command]]
    warn_if_given(settings, unsupported, f"`{command}` does not use it")


def _any_gap_has(corpus: AnalysedCorpus, flag: int) -> bool:
    return any(shard.flags & flag for shard in corpus.shards)


def _may_pause(method: GapMethod, corpus: AnalysedCorpus) -> bool:
    if method.sentence_end == "pause" and _any_gap_has(corpus, SENTENCE_END):
        return True
    if method.pauses == "marked":
        return any(shard.has_pauses for shard in corpus.shards)
    return _any_gap_has(corpus, COMMA) if method.pauses == "comma" else method.pauses != "none"


def _command_facts(
    settings: Settings,
    plan: Plan,
    corpus: AnalysedCorpus,
    count_files: Sequence[StoredCounts],
    methods: Sequence[GapMethod],
) -> CommandFacts:
    shards = corpus.shards
    return CommandFacts(
        settings=settings,
        order=plan.counting.order,
        pauses={method.pauses for method in methods},
        fillers={method.fillers for method in methods},
        rewrites=plan.wording is not None and not all(shard.origin.spoken for shard in shards),
        may_pause=any(_may_pause(method, corpus) for method in methods),
        inserts_fillers=any(method.filler_words for method in methods),
        has_text=bool(shards),
        has_raw_text=not all(shard.origin.is_tokens for shard in shards),
        has_srilm_counts=any(counts.is_srilm for counts in count_files),
        has_commas=_any_gap_has(corpus, COMMA),
        has_sentence_ends=_any_gap_has(corpus, SENTENCE_END),
        has_pauses=any(shard.has_pauses for shard in shards),
        has_fillers=any(shard.has_fillers for shard in shards),
        caches_other_data=len(shards) > 1,
    )


def _warn_of_split_text(settings: Settings, corpus: AnalysedCorpus) -> None:
    """Warn of `--unit` and `--user-dict` with text in the tokens format, whose words are never split again."""
    split = next((shard for shard in corpus.shards if shard.origin.is_tokens), None)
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


def _warn_of_count_files(settings: Settings, plan: Plan, count_files: Sequence[StoredCounts]) -> None:
    for name in filter(settings.is_given, _FIXED_IN_COUNT_FILES):
        value = getattr(settings, name)
        value = os.fspath(value) if name == "model" else value
        if any(counts.file.settings.get(name) != value for counts in count_files):
            message = (
                "%s has no effect on count files, which keep their pauses and fillers; give it to `count`"
            )
            _log.warning(message, flag_of(name))
    if plan.smoother.needs_distributions and any(counts.has_only_means for counts in count_files):
        _log.warning(
            "SRILM's counts are only means, so Kneser-Ney takes a count of 2.3 to be 2 or 3; "
            "the text, or a count file of lmtools, gives the exact model"
        )
    if any(plan.terms.by_text.keys() - counts.file.terms.by_text.keys() for counts in count_files):
        _log.warning(
            "some count files were made without words of the user dictionary, which they may have split; "
            "count them again with --user-dict"
        )


def warn_of_weights_above_one(plan: Plan, weights: Sequence[float] | None) -> None:
    """Warn of a weight above 1 with Kneser-Ney, whose discounts need n-grams that are seen only once."""
    if weights and plan.smoother.needs_distributions and max(weights) > 1:
        scaled = ",".join(f"{weight / max(weights):.3g}" for weight in weights)
        message = "Kneser-Ney mistakes a weight above 1 for repeated n-grams, and gives a worse model; use --weights %s"
        _log.warning(message, scaled)


def warn_of_unused_settings(
    command: str,
    settings: Settings,
    plan: Plan,
    corpus: AnalysedCorpus,
    count_files: Sequence[StoredCounts] = (),
    gaps: Sequence[GapMethods] = (),
) -> None:
    """Warn of each given setting that has no effect on these inputs.

    `settings` are the user's, without what tuning chose. `gaps` are the methods in use, if they are not the plan's.
    """
    warn_of_unsupported_settings(settings, command)
    _warn_of_count_files(settings, plan, count_files)
    _warn_of_split_text(settings, corpus)
    if isinstance(settings.cutoff, tuple) and len(settings.cutoff) > plan.counting.order:
        _log.warning(
            "--cutoff has numbers past order %d, which have no effect; raise --order", plan.counting.order
        )
    methods = [method for each in gaps or [plan.gaps] for method in GappedCorpus(corpus, each).methods_used]
    facts = _command_facts(settings, plan, corpus, count_files, methods)
    if command in ("ppl", "score"):
        facts = replace(facts, caches_other_data=True)
    for name in SETTINGS_OF_COMMANDS[command]:
        reasons = [reason for reason, holds in DECLARED[name].no_effect_when.items() if holds(facts)]
        if reasons and (facts.has_text or name not in _FIXED_IN_COUNT_FILES):
            warn_if_given(settings, [name], reasons[0])
