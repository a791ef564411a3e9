"""`annotate`: write text as words, with pauses and fillers between them."""

from functools import partial

from lmtools.api.plan import check_gap_settings, make_plan, paths_read
from lmtools.api.unused_settings import warn_of_unused_settings
from lmtools.errors import UsageError
from lmtools.gaps.annotation import as_tokens
from lmtools.inputs.files import Inputs, input_files, register_output
from lmtools.pipeline.analysis import AnalysedShard, analyse_corpus
from lmtools.pipeline.gap_filling import GapMethods
from lmtools.pipeline.rewriting import rewrite_corpus
from lmtools.runtime.files import check_output, write_pieces
from lmtools.runtime.sources import Output, takes_streams
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings


def _annotated(methods: GapMethods, shard: AnalysedShard) -> bytes:
    gaps, (start, stop) = methods.gaps(shard)
    return as_tokens(gaps, start, stop).encode()


@takes_streams
def annotate(inputs: Inputs, output: Output, settings: Settings = DEFAULTS) -> None:
    """Write the words of texts in the tokens format, with fillers and pause probabilities between them.

    Args:
        inputs: A file or folder, or a list of them, in any format.
        output: The file to write, or "-" for standard output.
        settings: How to read, and how to fill the gaps.

    Raises:
        UsageError: `fillers` is "expected", which the tokens format cannot hold.
        LmtoolsError: An input cannot be read or holds no words, or the output is one of the inputs.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("one.txt").write_text("雨なので、休みます。", "utf-8")
        >>> annotate("one.txt", "one.tok", Settings(pauses="comma", fillers="none"))
        >>> Path("one.tok").read_text("utf-8").split()
        ['雨', 'な', 'の', 'で', '<sp>', '休み', 'ます']
    """
    if settings.fillers == "expected":
        raise UsageError(
            "the tokens format holds only one filler in each gap; use --fillers expected with count or build"
        )
    files = input_files(inputs)
    check_output(output, paths_read(files, settings))
    check_gap_settings(settings)
    plan = make_plan(settings)

    with Workspace(plan.resources) as workspace:
        corpus = analyse_corpus(plan.reader(files), plan.cache, workspace)
        warn_of_unused_settings("annotate", settings, plan, corpus)
        corpus = rewrite_corpus(corpus, plan.wording, workspace)
        write_pieces(output, workspace.map(partial(_annotated, plan.gaps), corpus.shards, "Annotating"))
    register_output(output, inputs)
