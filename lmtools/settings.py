"""Every setting that the commands share, under the names of their flags."""

import math
import os
import re
from dataclasses import dataclass
from typing import Any, Literal, get_args

from lmtools.errors import UsageError

PauseMethod = Literal["crf", "trigram", "comma", "random", "marked", "none"]
FillerMethod = Literal["sample", "expected", "marked", "none"]
SentenceEnd = Literal["pause", "boundary"]
Unit = Literal["surface", "pos", "char"]
Smoothing = Literal["wb", "wb-interpolated", "kn"]
SelectionMethod = Literal["pos", "language", "likelihood", "vote"]
FrameDistance = Literal["euclidean", "order0", "order1"]
Assignment = Literal["linear", "dp"]
Engine = Literal["lmtools", "kenlm"]

MAX_ORDER = 6
DEFAULT_ORDER = 3
DEFAULT_VOCAB_SIZE = 20_000
DEFAULT_SAMPLE_COUNT = 10
DEFAULT_HELD_OUT = 0.1
DEFAULT_L2 = 2.0
# The best that Ohkawa et al. found.
DEFAULT_DURATION_WEIGHT = 2.4
# Kaldi's usual acoustic scale of 0.1, the other way round.
DEFAULT_LM_WEIGHT = 10.0
DEFAULT_SHRINKAGE = 20.0
DEFAULT_FRAME_SMOOTHING = 2
# How far from 1 `check` lets a sum be. Other toolkits write only four to six digits.
DEFAULT_SUM_TOLERANCE = 1e-3


class _Unchosen:
    """A default that equals its value, yet shows that the user did not give it."""


class _UnchosenFloat(float, _Unchosen):
    pass


class _UnchosenInt(int, _Unchosen):
    pass


class _UnchosenText(str, _Unchosen):
    pass


_OPEN: dict[str, Any] = {
    "pause_rate": _UnchosenFloat(0.1),
    "seed": _UnchosenInt(0),
    "break_share": _UnchosenFloat(0.25),
    "smoothing": _UnchosenText("wb"),
}


def flag_of(setting: str) -> str:
    return f"--{setting.replace('_', '-')}"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to read, count and smooth. None means the default that suits the input; see docs/commands.md.

    Attributes:
        format: The format of the inputs. It is detected for each file by default.
        encoding: Their encoding. It is detected for each file by default.
        tier: The tiers, speakers or channels to read, with commas between.
        field: The column or JSON key that holds the text.
        user_dict: A file of words to keep whole: a word, a tab, its katakana, and perhaps a tab and its POS.
        rewrite: Turn the wording of written inputs into that of speech. None is no, unless `build` tunes it.
        rules: A file of the user's own rewriting rules, which are added to the bundled ones.
        model: The style "lecture" (the default) or "dialogue", or a gap model from `train`.
        pauses: Where pauses come from: by default "crf" for written inputs, and "marked" for spoken ones.
        pause_rate: The probability of a pause with `pauses="random"`.
        fillers: Where fillers come from: by default "sample" for written inputs, and "marked" for spoken ones.
        seed: The seed of `rewrite` and of `fillers="sample"`.
        filler_floor: With `fillers="expected"`, less likely fillers are rounded. It follows the corpus's size.
        sentence_end: Whether a sentence end inside a document is a pause, or `</s> <s>`.
        break_share: The share of pauses that are `</s> <s>`.
        unit: Whether a token is a word's surface, surface+POS, or one character.
        order: The longest n-gram: by default 3, or that of the count files.
        vocab_size: How many of the most frequent words to keep; 0 is all.
        vocab: A file that lists the words to keep.
        smoothing: Witten-Bell back-off, interpolated Witten-Bell, or Kneser-Ney. Unless given, `build` may tune it.
        cutoff: An n-gram is kept if its count is above this: by default 1, or 0 for Kneser-Ney.
        reverse: Model the words from last to first, for Julius's second pass.
        jobs: The number of workers; all cores by default.
        memory: The memory for all workers, in bytes or as "4G"; half the machine's by default.
        temp_dir: The folder for temporary files.
        scheduler: The address of a dask scheduler whose workers do the work.
        cache_dir: The folder in which analysed text is kept.
        no_cache: Neither read nor write analysed text there.

    Raises:
        UsageError: A value is out of range, or two contradict each other.

    Example:
        >>> Settings(pauses="comma", order=4).order
        4
    """

    format: str | None = None
    encoding: str | None = None
    tier: str | None = None
    field: str | None = None
    user_dict: str | os.PathLike[str] | None = None

    rewrite: bool | None = None
    rules: str | os.PathLike[str] | None = None

    model: str | os.PathLike[str] | None = None
    pauses: PauseMethod | None = None
    pause_rate: float = _OPEN["pause_rate"]
    fillers: FillerMethod | None = None
    seed: int = _OPEN["seed"]
    filler_floor: float | None = None
    sentence_end: SentenceEnd | None = None
    break_share: float = _OPEN["break_share"]
    unit: Unit | None = None

    order: int | None = None
    vocab_size: int | None = None
    vocab: str | os.PathLike[str] | None = None

    smoothing: Smoothing = _OPEN["smoothing"]
    cutoff: float | None = None
    reverse: bool = False

    jobs: int | None = None
    memory: int | str | None = None
    temp_dir: str | os.PathLike[str] | None = None
    scheduler: str | None = None
    cache_dir: str | os.PathLike[str] | None = None
    no_cache: bool = False

    def __post_init__(self) -> None:
        for name, default in _OPEN.items():
            if getattr(self, name) is None:
                object.__setattr__(self, name, default)
        choices = {
            "pauses": PauseMethod,
            "fillers": FillerMethod,
            "sentence_end": SentenceEnd,
            "unit": Unit,
            "smoothing": Smoothing,
        }
        for name, kind in choices.items():
            if getattr(self, name) not in (None, *get_args(kind)):
                raise self._refusal(name, f"one of {', '.join(get_args(kind))}")
        ranges = {
            "pause_rate": (0, 1),
            "break_share": (0, 1),
            "filler_floor": (0, 1),
            "seed": (0, 2**63 - 1),
            "order": (1, MAX_ORDER),
            "vocab_size": (0, math.inf),
            "cutoff": (0, 10**9),
            "jobs": (1, math.inf),
        }
        for name, (low, high) in ranges.items():
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                raise self._refusal(name, f"at least {low}" if high == math.inf else f"from {low} to {high}")
        if self.memory is not None and (self.memory_bytes or 0) < 1 << 20:
            raise self._refusal("memory", "a size of at least 1M, such as 800M or 4G")
        if self.vocab is not None and self.vocab_size is not None:
            raise UsageError("give --vocab or --vocab-size, not both")
        if self.unit == "char" and self.fillers == "expected":
            raise UsageError(
                "--fillers expected needs each filler to be one token; with --unit char, sample them"
            )

    def _refusal(self, name: str, allowed: str) -> UsageError:
        return UsageError(f"{flag_of(name)} must be {allowed}, not {getattr(self, name)}")

    @property
    def memory_bytes(self) -> int | None:
        """`memory` as a number.

        >>> Settings(memory="1.5G").memory_bytes
        1610612736
        """
        size = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]+)?) ?([KMGT]?)(?:I?B)?", str(self.memory).upper())
        if size is None:
            return None
        number, prefix = size.groups()
        power = ("", "K", "M", "G", "T").index(prefix)
        return int(float(number) * 1024**power)

    def is_given(self, name: str) -> bool:
        """Whether a setting was given, even if at its default value.

        Args:
            name: One of the attributes.

        >>> Settings().seed, Settings().is_given("seed"), Settings(seed=0).is_given("seed")
        (0, False, True)
        """
        value = getattr(self, name)
        return value is not None and value is not False and not isinstance(value, _Unchosen)

    @property
    def effective_cutoff(self) -> float:
        """`cutoff`, or its default."""
        if self.cutoff is not None:
            return self.cutoff
        return 0.0 if self.smoothing == "kn" else 1.0


DEFAULTS = Settings()
