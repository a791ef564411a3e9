"""Rewrite: the words of written inputs become those that might be said. Spoken inputs stay as they are."""

import logging
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from lmtools.counts.vocabulary import CensusTaker
from lmtools.morphology.shard import load_words, save_words
from lmtools.pipeline.analysis import AnalysedCorpus, AnalysedShard, Stretch, TypeCounts
from lmtools.runtime.workspace import Workspace
from lmtools.wording.rewriting import Rewriter

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Wording:
    """The rewriter, and what a model or a count file records of it."""

    rewriter: Rewriter
    facts: dict[str, object]


def _rewrite_shard(rewriter: Rewriter, folder: Path, stretch: Stretch) -> tuple[AnalysedShard, TypeCounts]:
    shard = stretch.shard
    words = load_words(shard.path)
    if not shard.origin.spoken:
        words = rewriter.rewrite(words, stretch.position)
        path = folder / f"words-{stretch.number}"
        save_words(words, path)
        shard = AnalysedShard.of(words, path, shard.origin)
    return shard, CensusTaker.report(words)


def rewrite_corpus(corpus: AnalysedCorpus, wording: Wording | None, workspace: Workspace) -> AnalysedCorpus:
    """The corpus in spoken wording; or as it is, without `wording`."""
    if wording is None:
        return corpus
    if all(stretch.shard.origin.spoken for stretch in corpus.stretches):
        _log.warning("--rewrite changes only written text, and no input is that; see what `inspect` detects")
        return corpus
    task = partial(_rewrite_shard, wording.rewriter, workspace.new_folder())
    rewritten = AnalysedCorpus.of(workspace.map(task, corpus.stretches, "Rewriting"))
    return replace(rewritten, facts=wording.facts)
