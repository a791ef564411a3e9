"""Write: counts to a count file, or a model to its ARPA file with its description and readings."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lmtools.corpus.inputs import InputFile
from lmtools.counts.runs import Partition, Run, divide, fold_unigrams
from lmtools.counts.store import write_counts
from lmtools.counts.table import Table, merge
from lmtools.ngram.description import Description
from lmtools.ngram.estimation import EstimatedModel
from lmtools.ngram.output import write_estimated
from lmtools.ngram.readings import readings_of, write_readings
from lmtools.pipeline.counting import Counts
from lmtools.pipeline.search import Tuning
from lmtools.runtime.files import PathLike
from lmtools.runtime.results import Result
from lmtools.runtime.workspace import Workspace
from lmtools.symbols import MARKERS

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class CountResult(Result):
    """What `count` wrote.

    Attributes:
        documents: The number of documents in the inputs.
        words: The number of words in them, with the fillers that they mark.
        vocabulary: The number of word types kept, without the markers.
        order: The length of the n-grams.
        ngrams: The number of different n-grams of that length.
    """

    documents: int
    words: int
    vocabulary: int
    order: int
    ngrams: int


@dataclass(frozen=True)
class BuildResult(Result):
    """What `build` wrote.

    Attributes:
        documents: The number of documents in the inputs.
        words: The number of words in them, with the fillers that they mark.
        tokens: The expected number of tokens counted, with pauses, fillers and `</s>`.
        pause_share: The part of those tokens that is `<sp>`.
        unknown_types: The number of word types that the vocabulary leaves out.
        ngrams: The number of n-grams of each order, from 1.
        tuning: What `tune` chose, and what each choice gained; None without it.
    """

    documents: int
    words: int
    tokens: float
    pause_share: float
    unknown_types: int
    ngrams: list[int]
    tuning: Tuning | None = None


def _merged(partition: Partition) -> Table:
    table, _ = merge(partition.read())
    return table


def _sorted_tables(runs: list[Run], order: int, workspace: Workspace) -> Iterator[Table]:
    if order == 1:
        return iter([fold_unigrams(runs)])
    return workspace.map(_merged, divide(runs, workspace.map), "Writing counts")


def write_count_file(
    counts: Counts, files: Sequence[InputFile], output: PathLike, workspace: Workspace
) -> CountResult:
    """Merge the counts into one file, which names the `files` that they came from."""
    order = counts.settings["order"]
    vocabulary = counts.vocabulary
    about = {
        "settings": counts.settings,
        "inputs": [file.describe() for file in files],
        "totals": {"documents": counts.documents, "words": counts.words},
    }
    tables = _sorted_tables(counts.runs, order, workspace)
    rows = write_counts(output, tables, vocabulary.words, vocabulary.census, about)
    return CountResult(counts.documents, counts.words, vocabulary.size, order, rows)


def _warn_of_lost_orders(order: int) -> None:
    message = f"no {order + 1}-gram passes the cut-off, so the model has order {order}"
    if order == 1:
        message += "; Julius and KenLM need order 2, so add text or use --cutoff 0"
    _log.warning(message)


def write_model(
    model: EstimatedModel,
    counts: Counts,
    files: Sequence[InputFile],
    tuning: Tuning | None,
    output: PathLike,
    workspace: Workspace,
) -> BuildResult:
    """Write the model of these counts, and beside it the two files that say what ARPA cannot."""
    vocabulary = counts.vocabulary
    write_estimated(model, output, workspace)
    if len(model.sizes) < counts.settings["order"]:
        _warn_of_lost_orders(len(model.sizes))
    result = BuildResult(
        documents=counts.documents,
        words=counts.words,
        tokens=model.tokens,
        pause_share=model.pause_share,
        unknown_types=vocabulary.unknown_types,
        ngrams=model.sizes,
        tuning=tuning,
    )
    settings = counts.settings | {
        "vocab_size": vocabulary.size,
        "smoothing": model.smoother.method,
        "cutoff": model.smoother.cutoff,
        "reverse": counts.is_reversed,
    }
    write_readings(output, readings_of(vocabulary.census, vocabulary.words[len(MARKERS) :]))
    sizes = {key: value for key, value in result.as_dict().items() if key != "tuning"}
    inputs = [file.describe() for file in files]
    Description(settings, inputs, sizes, tuning=tuning.as_dict() if tuning else None).write(output)
    return result
