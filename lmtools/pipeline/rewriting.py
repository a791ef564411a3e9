"""Rewrite: the words of written inputs become those that might be said. Spoken inputs stay as they are."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from lmtools.counts.vocabulary import WordCounter
from lmtools.morphology.shard import load_words, save_words
from lmtools.pipeline.analysis import ANALYSER_BYTES, AnalysedCorpus, AnalysedShard, TypeCounts
from lmtools.runtime.workspace import Workspace
from lmtools.wording.rewriter import Rewriter

# Rewriting holds the GIL for much of its time, and this many shards repay the start of processes.
_SHARDS_FOR_PROCESSES = 8
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Wording:
    rewriter: Rewriter
    facts: dict[str, object]


def _rewrite_shard(rewriter: Rewriter, folder: Path, shard: AnalysedShard) -> tuple[AnalysedShard, set[str]]:
    """The rewritten shard, and the keys of the rules that matched in it."""
    if shard.origin.spoken:
        return shard, set()
    words, matched = rewriter.rewrite(load_words(shard.path), shard.position)
    path = folder / f"words-{shard.number}"
    save_words(words, path)
    return AnalysedShard.of(words, path, shard.origin), matched


def _rewritten_shards(
    corpus: AnalysedCorpus, rewriter: Rewriter, workspace: Workspace
) -> Iterator[tuple[AnalysedShard, TypeCounts]]:
    """Yield each rewritten shard, then warn of user rules that never matched: they may split words unlike MeCab."""
    rules = [rule for rules in rewriter.passes for rule in rules]
    unused = {rule.key: rule.name for rule in rules if rule.alternatives and not rule.is_bundled}
    task = partial(_rewrite_shard, rewriter, workspace.new_folder())
    if len(corpus.shards) < _SHARDS_FOR_PROCESSES:
        results = workspace.map(task, corpus.shards, "Rewriting")
    else:
        results = workspace.map_in_processes(task, corpus.shards, "Rewriting", bytes_each=ANALYSER_BYTES)
    for shard, matched in results:
        unused = {key: name for key, name in unused.items() if key not in matched}
        yield shard, WordCounter.report(load_words(shard.path))
    workspace.release_processes()
    if unused:
        message = "these rules match nothing in the text; `annotate` shows how its words are split: %s"
        _log.warning(message, ", ".join(unused.values()))


def rewrite_corpus(corpus: AnalysedCorpus, wording: Wording | None, workspace: Workspace) -> AnalysedCorpus:
    if wording is None:
        return corpus
    if all(shard.origin.spoken for shard in corpus.shards):
        _log.warning("--rewrite changes only written text, and no input is that; see what `inspect` detects")
        return corpus
    rewritten = AnalysedCorpus.of(_rewritten_shards(corpus, wording.rewriter, workspace))
    return replace(rewritten, facts=wording.facts)
