"""Write: counts to a count file, or a model to its ARPA file with its description and readings."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.counts.partitions import Partition, divide, fold_unigrams
from lmtools.counts.runs import Run
from lmtools.counts.srilm_writing import TextCountWriter
from lmtools.counts.store import write_counts
from lmtools.counts.table import Table, merge
from lmtools.inputs.files import InputFile
from lmtools.morphology.user_words import terms_by_word
from lmtools.ngram.assumptions import unit_of
from lmtools.ngram.description import Description
from lmtools.ngram.estimation import EstimatedModel
from lmtools.ngram.model_files import ModelParts, writing_model
from lmtools.ngram.output import as_backoff_model, write_estimated
from lmtools.ngram.readings import WordReadings, as_stored, readings_of, write_readings
from lmtools.pipeline.counting import Counts
from lmtools.pipeline.search import Tuning
from lmtools.runtime.files import write_pieces
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Output
from lmtools.runtime.workspace import Workspace
from lmtools.settings import MAX_ORDER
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
        unknown_share: The part of the tokens that is `<unk>`: what the vocabulary or the tokenizer cannot spell.
        advice: What would make the model better, in a line or two.
        preset_flags: The flags that the preset stood for; empty without one.
    """

    documents: int
    words: int
    tokens: float
    pause_share: float
    unknown_types: int
    ngrams: list[int]
    tuning: Tuning | None = None
    unknown_share: float = 0
    advice: list[str] = field(default_factory=list)
    preset_flags: str = ""


def _merged(partition: Partition) -> Table:
    return merge(partition.read())[0]


def _sorted_tables(runs: list[Run], order: int, workspace: Workspace) -> Iterator[Table]:
    if order == 1:
        return iter([fold_unigrams(runs)])
    return workspace.map(_merged, divide(runs, workspace.map), "Writing counts")


def write_count_file(
    counts: Counts, files: Sequence[InputFile], terms: UserDictionary, output: Output, workspace: Workspace
) -> CountResult:
    """Merge the counts into one file, which names the `files` and `terms` that they came from."""
    order = counts.settings["order"]
    vocabulary = counts.vocabulary
    about = {
        "analyser": counts.analyser,
        "settings": counts.settings,
        "inputs": [file.describe() for file in files],
        "totals": {"documents": counts.documents, "words": counts.words},
        "user_dictionary": terms.terms,
    }
    tables = _sorted_tables(counts.runs, order, workspace)
    rows = write_counts(output, tables, vocabulary.words, vocabulary.word_statistics, about)
    return CountResult(counts.documents, counts.words, vocabulary.size, order, rows)


def write_srilm_counts(counts: Counts, output: Output, workspace: Workspace) -> CountResult:
    """Write the counts of every order as text, compressed if the name asks for that."""
    writer = TextCountWriter(counts.vocabulary.words, workspace.new_folder(), workspace.map)
    write_pieces(output, writer.pieces(counts.runs))
    return CountResult(
        counts.documents, counts.words, counts.vocabulary.size, counts.settings["order"], writer.rows
    )


def _warn_of_lost_orders(order: int) -> None:
    message = f"no {order + 1}-gram passes the cut-off, so the model has order {order}"
    if order == 1:
        message += "; Julius and KenLM need order 2, so add text or use --cutoff 0"
    _log.warning(message)


class BuiltModel(NamedTuple):
    """An estimated model, with what `build` says of it and what is stored beside it."""

    model: EstimatedModel
    result: BuildResult
    description: Description
    readings: Iterable[tuple[str, WordReadings]]

    def write(self, output: Output, workspace: Workspace) -> None:
        with writing_model(output):
            checksum = write_estimated(self.model, output, workspace)
            write_readings(output, checksum, self.readings)
            replace(self.description, checksum=checksum).write(output)

    def parts(self, workspace: Workspace) -> ModelParts:
        """The model in memory, as if it were written and loaded again, for adding a background or terms."""
        # The top order stays in memory if terms change it (bigrams), or a background may have a higher order.
        top_on_disk = len(self.model.sizes) == self.description.settings["order"] > 2
        workspace.budget.make_room()
        model = as_backoff_model(self.model, workspace, top_on_disk=top_on_disk)
        return ModelParts(model, self.description, as_stored(self.readings))


def describe_model(
    model: EstimatedModel,
    counts: Counts,
    files: Sequence[InputFile],
    terms: UserDictionary,
    tuning: Tuning | None,
) -> BuiltModel:
    """The model of these counts, with its description and readings, which say what ARPA cannot."""
    listed = model.listed_words
    vocabulary = replace(
        counts.vocabulary, words=[*MARKERS, *(word for word in listed if word not in MARKERS)]
    )
    if len(model.sizes) < counts.settings["order"]:
        _warn_of_lost_orders(len(model.sizes))
    if len(model.sizes) > MAX_ORDER:
        _log.warning(
            "KenLM's usual build, which flashlight and pyctcdecode use, loads no order above %d", MAX_ORDER
        )
    result = BuildResult(
        documents=counts.documents,
        words=counts.words,
        tokens=model.tokens,
        pause_share=model.pause_share,
        unknown_types=vocabulary.unknown_types,
        ngrams=model.sizes,
        tuning=tuning,
        unknown_share=model.unknown_share,
    )
    settings: dict[str, Any] = counts.settings | {
        "vocab_size": vocabulary.size,
        "smoothing": model.smoother.name,
        "cutoff": model.smoother.cutoff,
        "reverse": counts.is_reversed,
    }
    if counts.is_all_tokens and not vocabulary.tokenizer and settings["unit"] != "char":
        # Tokens keep their spelling whatever the flag says, and raw test text must be spelled like them.
        settings["unit"] = unit_of(vocabulary.words)
    given = {} if vocabulary.tokenizer else terms_by_word(terms, settings["unit"])
    readings = readings_of(vocabulary.word_statistics, vocabulary.words[len(MARKERS) :], given)
    sizes = {
        key: value
        for key, value in result.as_dict().items()
        if key not in ("tuning", "unknown_share", "advice", "preset_flags")
    }
    inputs = [file.describe() for file in files]
    tuned = tuning.as_dict() if tuning else None
    description = Description(
        settings,
        inputs,
        sizes,
        counts.analyser,
        tuning=tuned,
        user_dictionary=terms,
        tokenizer=vocabulary.tokenizer,
    )
    return BuiltModel(model, result, description, readings)
