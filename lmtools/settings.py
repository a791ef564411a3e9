"""Every setting that the commands share, under the names of their flags."""

import math
import re
from dataclasses import dataclass
from typing import Literal, get_args

from lmtools.errors import UsageError
from lmtools.runtime.files import PathLike

PauseMethod = Literal["crf", "trigram", "comma", "random", "marked", "none"]
FillerMethod = Literal["sample", "expected", "marked", "none"]
SentenceEnd = Literal["pause", "boundary"]
Unit = Literal["surface", "pos"]
Smoothing = Literal["wb", "wb-interpolated", "kn"]
SelectionMethod = Literal["pos", "language", "likelihood", "vote"]
FrameDistance = Literal["euclidean", "order0", "order1"]
Assignment = Literal["linear", "dp"]
Engine = Literal["lmtools", "kenlm"]

MAX_ORDER = 6
DEFAULT_ORDER = 3
DEFAULT_VOCAB_SIZE = 20_000
DEFAULT_HELD_OUT = 0.1
DEFAULT_L2 = 2.0
DEFAULT_MIN_LEAF = 300
# The best that Ohkawa et al. found.
DEFAULT_DURATION_WEIGHT = 2.4
# Kaldi's usual acoustic scale of 0.1, the other way round.
DEFAULT_LM_WEIGHT = 10.0
DEFAULT_SHRINKAGE, DEFAULT_FRAME_SMOOTHING = 20.0, 2
# How far from 1 `check` lets a sum be. Other toolkits write only four to six digits.
DEFAULT_SUM_TOLERANCE = 1e-3


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to read, count and smooth. None means the default that suits the input; see docs/commands.md.

    >>> Settings(pauses="comma", order=4).order
    4
    """

    format: str | None = None
    encoding: str | None = None
    tier: str | None = None
    field: str | None = None

    model: PathLike | None = None
    pauses: PauseMethod | None = None
    pause_rate: float = 0.1
    fillers: FillerMethod | None = None
    seed: int = 0
    filler_floor: float | None = None
    sentence_end: SentenceEnd | None = None
    break_share: float = 0.25
    unit: Unit | None = None

    order: int | None = None
    vocab_size: int | None = None
    vocab: PathLike | None = None

    smoothing: Smoothing = "wb"
    cutoff: float | None = None
    reverse: bool = False

    jobs: int | None = None
    memory: int | str | None = None
    temp_dir: PathLike | None = None
    scheduler: str | None = None
    cache_dir: PathLike | None = None
    no_cache: bool = False

    def __post_init__(self) -> None:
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

    def _refusal(self, name: str, allowed: str) -> UsageError:
        return UsageError(f"--{name.replace('_', '-')} must be {allowed}, not {getattr(self, name)}")

    @property
    def memory_bytes(self) -> int | None:
        """
        >>> Settings(memory="1.5G").memory_bytes
        1610612736
        """
        size = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]+)?) ?([KMGT]?)(?:I?B)?", str(self.memory).upper())
        return int(float(size[1]) * 1024 ** " KMGT".index(size[2] or " ")) if size else None

    @property
    def effective_cutoff(self) -> float:
        return float(self.smoothing != "kn") if self.cutoff is None else self.cutoff


DEFAULTS = Settings()
