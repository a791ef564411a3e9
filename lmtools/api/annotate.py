"""`annotate`."""

from functools import partial

from lmtools.api.build import refuse_inputs_as_output
from lmtools.corpus.inputs import Inputs, input_files
from lmtools.errors import UsageError
from lmtools.gaps.annotation import as_tokens
from lmtools.ngram.arpa_writing import Packer, packer_for
from lmtools.pipeline.analysed import Stretch, analyse_corpus
from lmtools.pipeline.counting import check_gap_model, for_workers
from lmtools.runtime.files import PathLike, atomic_output
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings


def _annotated(settings: Settings, pack: Packer, stretch: Stretch) -> bytes:
    gaps, span = stretch.gaps(settings)
    return pack(as_tokens(gaps, *span).encode())


def annotate(inputs: Inputs, output: PathLike, settings: Settings = DEFAULTS) -> None:
    """Write the words of texts in the tokens format, with fillers and pause probabilities between them."""
    if settings.fillers == "expected":
        raise UsageError(
            "the tokens format holds one filler to a gap; use --fillers expected with count or build"
        )
    files = input_files(inputs)
    refuse_inputs_as_output(output, files, settings)
    check_gap_model(settings)
    with Workspace(settings) as workspace:
        corpus = analyse_corpus(files, settings, workspace)
        with atomic_output(output) as stream:
            task = partial(_annotated, for_workers(settings), packer_for(output))
            stream.writelines(workspace.map(task, corpus.stretches, "Annotating"))
