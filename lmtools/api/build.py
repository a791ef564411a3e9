"""`count` and `build`."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from lmtools.corpus.inputs import InputFile, Inputs, input_files
from lmtools.counts.runs import Partition, Run, divide, fold_unigrams
from lmtools.counts.store import write_counts
from lmtools.counts.table import Table, merge
from lmtools.ngram.description import Description
from lmtools.ngram.estimation import estimate
from lmtools.ngram.model_files import check_model_output
from lmtools.ngram.readings import readings_of, write_readings
from lmtools.ngram.smoothing import Smoother
from lmtools.pipeline.counting import Material, choose_vocabulary, count_runs, gather
from lmtools.runtime.files import PathLike, check_output
from lmtools.runtime.results import Result
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULT_ORDER, DEFAULT_VOCAB_SIZE, DEFAULTS, Settings
from lmtools.symbols import MARKERS

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class CountResult(Result):
    """`ngrams` is the number of different n-grams of the highest order that the file holds."""

    documents: int
    words: int
    vocabulary: int
    order: int
    ngrams: int


@dataclass(frozen=True)
class BuildResult(Result):
    """`tokens` is the expected number counted, with pauses, fillers and </s>; `pause_share` is <sp>'s part.

    `unknown_types` is the number of word types that the vocabulary leaves out.
    """

    documents: int
    words: int
    tokens: float
    pause_share: float
    unknown_types: int
    ngrams: list[int]


def refuse_inputs_as_output(output: PathLike, files: Sequence[InputFile], settings: Settings) -> None:
    check_output(output, [*(file.path for file in files), settings.model, settings.vocab])


def _merged(partition: Partition) -> Table:
    return merge(partition.read())[0]


def _tables(runs: list[Run], workspace: Workspace) -> Iterator[Table]:
    if runs[0].shape[0] == 1:
        return iter([fold_unigrams(runs)])
    return workspace.map(_merged, divide(runs, workspace.map), "Writing counts")


def count(
    inputs: Inputs, output: PathLike, settings: Settings = DEFAULTS, *, weights: Sequence[float] | None = None
) -> CountResult:
    """Write the expected n-gram counts of texts and count files. Every word is kept, unless settings say not."""
    files = input_files(inputs, weights)
    refuse_inputs_as_output(output, files, settings)
    # A count file serves both directions.
    settings = replace(settings, reverse=False)
    with Workspace(settings) as workspace:
        material, settings = gather(files, settings, workspace)
        census = material.census(settings)
        vocabulary = choose_vocabulary(census, settings, default_size=0)
        runs = count_runs(material, vocabulary, settings, True, workspace)
        about = {
            "settings": material.describe(settings),
            "inputs": [file.describe() for file in files],
            "totals": material.totals,
        }
        rows = write_counts(output, _tables(runs, workspace), vocabulary, census, about)
    order = settings.order or DEFAULT_ORDER
    return CountResult(**material.totals, vocabulary=len(vocabulary) - len(MARKERS), order=order, ngrams=rows)


def build_from(material: Material, output: PathLike, settings: Settings, workspace: Workspace) -> BuildResult:
    census = material.census(settings)
    vocabulary = choose_vocabulary(census, settings, DEFAULT_VOCAB_SIZE)
    runs = count_runs(material, vocabulary, settings, settings.smoothing == "kn", workspace)
    smoother = Smoother(settings.smoothing, settings.effective_cutoff)
    estimated = estimate(runs, vocabulary, smoother, output, workspace.new_folder(), workspace.map)
    if len(estimated.sizes) < (settings.order or DEFAULT_ORDER):
        order = len(estimated.sizes)
        advice = "; Julius and KenLM need order 2, so add text or use --cutoff 0" * (order == 1)
        _log.warning("no %d-gram passes the cut-off, so the model has order %d%s", order + 1, order, advice)

    result = BuildResult(
        **material.totals,
        tokens=estimated.tokens,
        pause_share=estimated.pauses / estimated.tokens,
        unknown_types=census.types_outside(vocabulary),
        ngrams=estimated.sizes,
    )
    described = material.describe(settings) | {
        "vocab_size": len(vocabulary) - len(MARKERS),
        "smoothing": settings.smoothing,
        "cutoff": settings.effective_cutoff,
        "reverse": settings.reverse,
    }
    write_readings(output, readings_of(census, vocabulary[len(MARKERS) :]))
    Description(described, [file.describe() for file in material.files], result.as_dict()).write(output)
    return result


def build(
    inputs: Inputs, output: PathLike, settings: Settings = DEFAULTS, *, weights: Sequence[float] | None = None
) -> BuildResult:
    """Write an ARPA model of texts and count files, and its description and readings beside it."""
    files = input_files(inputs, weights)
    check_model_output(output, [*(file.path for file in files), settings.model, settings.vocab])
    with Workspace(settings) as workspace:
        material, settings = gather(files, settings, workspace)
        return build_from(material, output, settings, workspace)
