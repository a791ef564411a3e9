"""The result of comparing methods, and the statistics behind it."""

from dataclasses import dataclass, field

import numpy as np

from lmtools.runtime.native import Array
from lmtools.runtime.results import Result

RESAMPLES = 2000
# A test set may be a few long talks, so documents are resampled in blocks of at most this many words.
BOOTSTRAP_BLOCK_WORDS = 100
_BINS = 10


@dataclass(frozen=True)
class MethodRow:
    """How the model of one method scores on the test text.

    Attributes:
        number: The method's number. 2 to 10 are those of tables 4 and 5 in Ohta et al., whose No. 1 is row 20.
        method: Its short name, for programs to match.
        description: What it does, in plain words.
        pp: The corrected perplexity, PP.
        pp_star: PP*, which also charges for unknown words.
        change: PP relative to the first row's, less 1. Below 0 is better.
        change_low: The lower end of the 95% interval of `change`, from a paired bootstrap.
        change_high: Its upper end.
        parent: The number of the row from which it differs in one thing; None for the first.
        own_change: PP relative to that row's, less 1: what the one thing gains or costs.
        pause_share: The share of `<sp>` among the tokens that the model was built from.
        hit_rates: By order, the share of scored words whose longest listed n-gram has that order.
        ngrams: The number of n-grams in the model, of all orders.
        bytes: The size of its ARPA file.
        break_share: The share of its pauses that end the utterance: 0 in every row but 19.
    """

    number: int
    method: str
    pp: float
    pp_star: float
    change: float
    change_low: float
    change_high: float
    pause_share: float
    hit_rates: dict[str, float]
    ngrams: int
    bytes: int
    parent: int | None
    own_change: float
    description: str
    break_share: float = 0.0


@dataclass(frozen=True)
class Contrast:
    """The change in perplexity between two rows.

    Attributes:
        row: The number of the row that is judged.
        against: The number of the row that it is compared with.
        change: The PP of `row` relative to that of `against`, less 1. Below 0 is better.
        change_low: The lower end of its 95% interval, from a paired bootstrap.
        change_high: Its upper end.
    """

    row: int
    against: int
    change: float
    change_low: float
    change_high: float


@dataclass(frozen=True)
class CalibrationBin:
    """The test text's gaps whose predicted probability of a pause falls in the same tenth of the range.

    Attributes:
        gaps: The number of such gaps.
        predicted: Their mean predicted probability.
        observed: The share of them that have a pause.
    """

    gaps: int
    predicted: float
    observed: float


@dataclass(frozen=True)
class CorpusSize:
    """One of the corpora behind a comparison.

    Attributes:
        role: "text", which the models are built from; "spoken", which rows 9 and 10 add; or "test".
        names: Its files and folders, as they were given.
        documents: The number of its documents.
        words: The number of its words, with the fillers that it marks.
    """

    role: str
    names: list[str]
    documents: int
    words: int


@dataclass(frozen=True)
class Comparison(Result):
    """The methods side by side, scored on the same words with the same vocabulary.

    Attributes:
        rows: A row for each method. The first has no pauses. Row 20 is its model as the paper scores it.
        words: The number of words in the test text.
        oov_rate: The share of them that are outside the vocabulary.
        unknown_types: The m of PP*: the number of unknown word types.
        vocabulary: The number of words in the vocabulary, without the markers.
        random_curve: The pause share and PP of random pauses, at several rates.
        calibration: The CRF's predicted and observed rates of pauses. Empty bins are left out.
        settings: What the rows share: `order`, `fillers`, `gap_model`, and the `break_share` of all but row 19,
            whose own is `break_share_of_row_19`. If some rows rewrite, also `rewrite` and any `rules`.
            With transcripts, also `text_weight_of_row_25`.
        comma_curve: As `random_curve`, with a pause at a quarter, half, three quarters and all of the commas.
        corpora: The name and size of each corpus.
        contrasts: The paper's own comparisons, and then each gain on the way to the best row.
        notes: What keeps some rows from being a fair test, such as a text without commas.
    """

    rows: list[MethodRow]
    words: int
    oov_rate: float
    unknown_types: int
    vocabulary: int
    random_curve: list[tuple[float, float]]
    calibration: list[CalibrationBin]
    settings: dict[str, object]
    comma_curve: list[tuple[float, float]] = field(default_factory=list)
    corpora: list[CorpusSize] = field(default_factory=list)
    contrasts: list[Contrast] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def blocks_of(documents: Array) -> Array:
    """Each word's block for the bootstrap, given the number of each word's document."""
    document_starts = np.searchsorted(documents, documents)
    place_in_document = np.arange(len(documents)) - document_starts
    starts_block = place_in_document % BOOTSTRAP_BLOCK_WORDS == 0
    return np.asarray(np.cumsum(starts_block) - 1)


def change_interval(logs: Array, baseline: Array, blocks: Array) -> tuple[float, float]:
    """The 95% interval of the change in perplexity, from each word's log10 probability by two methods.

    Both are scored on the same resampled blocks.
    """
    block_losses = np.bincount(blocks, weights=baseline - logs)
    block_sizes = np.bincount(blocks)
    block_count = len(block_sizes)
    generator = np.random.default_rng(0)
    mean_losses = []
    for _ in range(RESAMPLES):
        drawn = generator.integers(0, block_count, size=block_count)
        mean_losses.append(block_losses[drawn].sum() / block_sizes[drawn].sum())
    low, high = np.percentile(mean_losses, [2.5, 97.5])
    return float(10**low - 1), float(10**high - 1)


def calibration(predicted: Array, happened: Array) -> list[CalibrationBin]:
    """Group gaps by their predicted probability of a pause. `happened` says which have one."""
    bin_numbers = np.minimum((predicted * _BINS).astype(int), _BINS - 1)
    members = (bin_numbers == number for number in np.unique(bin_numbers))
    return [
        CalibrationBin(int(inside.sum()), float(predicted[inside].mean()), float(happened[inside].mean()))
        for inside in members
    ]
