"""Every setting that the commands share, under the names of their flags."""

import math
import numbers
import os
import re
from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeVar, get_args

from lmtools.errors import UsageError
from lmtools.runtime.declarations import declarations_of, fill_in, flag_of, setting
from lmtools.runtime.sources import Input, PathLike

PauseMethod = Literal["crf", "trigram", "comma", "random", "marked", "none"]
FillerMethod = Literal["sample", "expected", "marked", "none"]
SentenceEnd = Literal["pause", "boundary"]
Unit = Literal["surface", "pos", "char"]
Smoothing = Literal["wb", "wb-interpolated", "kn"]
Preset = Literal["julius", "kaldi"]
SelectionMethod = Literal["pos", "language", "likelihood", "vote"]
FrameDistance = Literal["euclidean", "order0", "order1"]
Assignment = Literal["linear", "dp"]
# One count cut-off for all orders above 1, or one for each order from 1.
Cutoff = float | tuple[float, ...]
Engine = Literal["lmtools", "kenlm"]

MAX_ORDER = 6
MAX_ORDER_IN_PIECES = 10
DEFAULT_ORDER = 3
DEFAULT_VOCAB_SIZE = 20_000
# The size with a background, terms included. Julius holds 65,535 pronunciations, and some words have several.
DEFAULT_MIXED_VOCAB_SIZE = 60_000
DEFAULT_BACKGROUND_WEIGHT = 0.25
DEFAULT_SAMPLE_COUNT = 10
DEFAULT_HELD_OUT = 0.1
DEFAULT_L2 = 2.0
# The best that Ohkawa et al. found.
DEFAULT_DURATION_WEIGHT = 2.4
# The inverse of Kaldi's usual acoustic scale, 0.1.
DEFAULT_LM_WEIGHT = 10.0
DEFAULT_SHRINKAGE = 20.0
DEFAULT_FRAME_SMOOTHING = 2
# How far from 1 `check` lets a sum be. Other toolkits write only four to six digits.
DEFAULT_SUM_TOLERANCE = 1e-3


_Options = TypeVar("_Options")


def default_cutoff(smoothing: str) -> float:
    """The cut-off if none is given: 1 for Witten-Bell, as in Ohta et al., and 0 for Kneser-Ney, as in lmplz."""
    return 0.0 if smoothing == "kn" else 1.0


@dataclass(frozen=True)
class CommandFacts:
    """What a command found in its inputs and does with them. The `no_effect_when` tests of `Settings` read it."""

    settings: "Settings"
    order: int
    # The pause and filler methods that are applied to at least one input.
    pauses: Collection[str]
    fillers: Collection[str]
    rewrites: bool
    may_pause: bool
    inserts_fillers: bool
    has_text: bool
    has_raw_text: bool
    has_srilm_counts: bool
    has_commas: bool
    has_sentence_ends: bool
    has_pauses: bool
    has_fillers: bool
    # Whether the cache holds more than analysed raw text: checkpoints of counts, or a parsed model.
    caches_other_data: bool

    @property
    def draws_at_random(self) -> bool:
        """A tokenizer's tokens may cross words, so the commas and utterance breaks among them are drawn too."""
        settings = self.settings
        draws_commas = settings.tokenizer is not None and (self.uses_gap_model or "random" in self.pauses)
        is_tokenized = settings.tokenizer is not None or settings.closed_vocab is not None
        ends_are_pauses = self.has_sentence_ends and self.may_pause and settings.sentence_end != "boundary"
        draws_breaks = is_tokenized and ends_are_pauses and 0 < settings.break_share < 1
        draws_fillers = self.inserts_fillers and "sample" in self.fillers
        return self.rewrites or draws_fillers or draws_commas or draws_breaks

    @property
    def uses_gap_model(self) -> bool:
        return not {"crf", "trigram", "sample", "expected"}.isdisjoint([*self.pauses, *self.fillers])


_NO_TEXT = {"no input is text": lambda facts: not facts.has_text}
_NOTHING_TO_DECODE = {"no input is text": lambda facts: not facts.has_text and not facts.has_srilm_counts}
_ONLY_UNIGRAMS = {"a model of order 1 has only unigrams, which are all kept": lambda facts: facts.order == 1}
_NOTHING_CACHED = {
    "only raw text is cached": lambda facts: not facts.has_raw_text and not facts.caches_other_data
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to read, count and smooth. A setting that is left out, or None, takes its default.

    `Settings(**asdict(settings))` equals `settings`, also by way of JSON or YAML.

    Attributes:
        {declared}
        defaulted: The names of the settings that were not given, and so hold their default. It is set for you.
            `build` may tune those. To fix one at its default in saved settings, remove its name here.

    Raises:
        UsageError: A value is of the wrong kind or out of range, or two contradict each other.

    Example:
        >>> Settings(pauses="comma", order=4).order
        4
    """

    # fmt: off
    format: str | None = setting(
        "reading", str, "Format of the input; see docs/reference/inputs.md.",
        usually="detected", metavar="NAME", no_effect_when=_NOTHING_TO_DECODE,
    )
    encoding: str | None = setting(
        "reading", str, "Encoding of the input.", usually="detected", metavar="NAME", no_effect_when=_NOTHING_TO_DECODE
    )
    tier: str | None = setting(
        "reading", str, "Read only these tiers, speakers or channels, with commas between them.", metavar="NAME",
        no_effect_when=_NO_TEXT,
    )
    field: str | None = setting(
        "reading", str, "The column or JSON key that holds the text.", metavar="NAME", no_effect_when=_NO_TEXT
    )
    user_dict: Input | None = setting(
        "reading", os.PathLike, "A term list: words that must not be split, each with an optional reading.",
        metavar="FILE",
        no_effect_when={
            "--tokenizer splits terms into its pieces; to get them into the results, give the list to "
            "`lmtools correct`": lambda facts: facts.settings.tokenizer,
            "--closed-vocab allows only the words of its list; add the terms there":
            lambda facts: facts.settings.closed_vocab,
        },
    )
    rewrite: bool | None = setting("wording", bool, "Turn written wording into spoken wording.", usually="no")
    rules: Input | None = setting(
        "wording", os.PathLike, "Your own rewriting rules, added to the bundled ones.", metavar="FILE",
        no_effect_when=_NO_TEXT,
    )
    model: Input | None = setting(
        "gaps", os.PathLike, "The model that predicts pauses and fillers: lecture, dialogue, or a file from `train`.",
        usually="lecture", metavar="GAP_MODEL",
        no_effect_when={
            "no pause or filler is predicted, as is the default for transcripts and split text; "
            "give --pauses crf or --fillers sample": lambda facts: not facts.rewrites and not facts.uses_gap_model
        },
    )
    pauses: PauseMethod | None = setting(
        "gaps", get_args(PauseMethod),
        "Where pauses go: where the gap model's CRF or trigram predicts them, at commas, at random, where the input "
        "marks them, or nowhere.", usually="crf for written text, else marked",
        no_effect_when={
            "the text has no commas; give --pauses crf":
            lambda facts: "comma" in facts.pauses and not facts.has_commas,
            "the text has no marked pauses, such as <sp>":
            lambda facts: "marked" in facts.pauses and not facts.has_pauses,
            "a model with --closed-vocab has no word for a pause":
            lambda facts: facts.settings.closed_vocab and facts.may_pause,
        },
    )
    pause_rate: float = setting(
        "gaps", float, "Probability of a pause in each gap, with --pauses random.", default=0.1, metavar="P",
        limits=(0, 1),
        no_effect_when={"it applies only to --pauses random": lambda facts: "random" not in facts.pauses},
    )
    fillers: FillerMethod | None = setting(
        "gaps", get_args(FillerMethod),
        "Where fillers go: drawn at random from the gap model, counted in every gap by their probability, where the "
        "input marks them, or nowhere.", usually="sample for written text, else marked",
        no_effect_when={
            "the text has no marked fillers, such as えー+F":
            lambda facts: "marked" in facts.fillers and not facts.has_fillers
        },
    )
    seed: int = setting(
        "gaps", int, "Random seed for --rewrite and --fillers sample.", default=0, metavar="N", limits=(0, 2**63 - 1),
        no_effect_when={
            "nothing is drawn at random without --fillers sample or --rewrite":
            lambda facts: not facts.draws_at_random
        },
    )
    sentence_end: SentenceEnd | None = setting(
        "gaps", get_args(SentenceEnd), "What a sentence end becomes: pause is <sp>, and boundary is </s> <s>.",
        usually="pause; boundary with --pauses none",
        no_effect_when={"no sentence ends inside a document": lambda facts: not facts.has_sentence_ends},
    )
    unit: Unit | None = setting(
        "unit", get_args(Unit), "What a token is: a word, a word with its POS (犬+名詞), or a character.",
        usually="surface"
    )
    tokenizer: Input | None = setting(
        "tokenizing", os.PathLike,
        "Use a recogniser's subword pieces as tokens. Give its tokenizer.json, SentencePiece model or token list.",
        metavar="FILE",
    )
    closed_vocab: Input | None = setting(
        "tokenizing", os.PathLike, "Split the text into the words of this list, and use no other word.",
        metavar="FILE"
    )
    filler_floor: float | None = setting(
        "expectation", float, "With --fillers expected, sample the fillers that are less likely than this; 0 is exact.",
        usually="by corpus size", metavar="P", limits=(0, 1),
        no_effect_when={
            "it applies only to --fillers expected":
            lambda facts: not (facts.inserts_fillers and "expected" in facts.fillers)
        },
    )
    break_share: float = setting(
        "expectation", float, "Share of pauses that end the utterance, as </s> <s>.", default=0.25, metavar="Q",
        limits=(0, 1), no_effect_when={"the text gets no pauses": lambda facts: not facts.may_pause},
    )
    order: int | None = setting(
        "counting", int, f"Longest n-gram, 1 to {MAX_ORDER}; with --tokenizer, to {MAX_ORDER_IN_PIECES}.",
        metavar="N", limits=(1, MAX_ORDER_IN_PIECES), usually=f"{DEFAULT_ORDER}, or that of the count files",
    )
    vocab_size: int | None = setting(
        "counting", int, "Keep this many of the most frequent words; 0 keeps all.", metavar="N",
        usually=f"{DEFAULT_VOCAB_SIZE}; {DEFAULT_MIXED_VOCAB_SIZE} with --background; all for `count`",
    )
    vocab: Input | None = setting(
        "counting", os.PathLike, "Keep the words of this list, one to a line, or of this ARPA model.", metavar="FILE"
    )
    smoothing: Smoothing = setting(
        "smoothing", get_args(Smoothing), "Witten-Bell back-off, interpolated Witten-Bell, or Kneser-Ney.", default="wb"
    )
    cutoff: Cutoff | None = setting(
        "smoothing", list, "Keep n-grams whose count is above this. A list such as 0,0,1 has a value for each order.",
        usually="1; 0 for kn", metavar="C", limits=(0, 10**9), no_effect_when=_ONLY_UNIGRAMS,
    )
    reverse: bool = setting(
        "smoothing", bool, "Model the words from last to first, for Julius's second pass.", default=False
    )
    preset: Preset | None = setting(
        "background", get_args(Preset), "Use the best known flags for this decoder. Your own flags override them."
    )
    background: Input | None = setting(
        "background", os.PathLike, "Interpolate with this model: the bundled everyday, or an ARPA file.",
        usually="none", metavar="MODEL",
    )
    background_weight: float = setting(
        "background", float, "The interpolation weight of --background.", default=DEFAULT_BACKGROUND_WEIGHT,
        metavar="W", limits=(0, 1),
    )
    jobs: int | None = setting(
        "machine", int, "Number of workers.", usually="all cores", metavar="N", limits=(1, math.inf)
    )
    memory: int | str | None = setting(
        "machine", numbers.Real, "Memory for all workers, such as 4G.", usually="half the machine's", metavar="SIZE"
    )
    temp_dir: PathLike | None = setting(
        "machine", os.PathLike, "Folder for temporary files.", usually="the system's", metavar="DIR"
    )
    scheduler: str | None = setting("machine", str, "Run on this dask scheduler's workers.", metavar="ADDRESS")
    cache_dir: PathLike | None = setting(
        "machine", os.PathLike, "Cache for analysed text and models.", usually="~/.cache/lmtools", metavar="DIR",
        no_effect_when={"--no-cache is given too": lambda facts: facts.settings.no_cache, **_NOTHING_CACHED},
    )
    no_cache: bool = setting("machine", bool, "Neither read nor write the cache.", default=False)
    defaulted: tuple[str, ...] = ()
    # fmt: on

    def __post_init__(self) -> None:
        object.__setattr__(self, "defaulted", fill_in(self, self.defaulted))
        if self.memory is not None and (self.memory_bytes or 0) < 1 << 20:
            raise UsageError(f"--memory must be a size of at least 1M, such as 800M or 4G, not {self.memory}")
        if self.vocab is not None and self.vocab_size is not None:
            raise UsageError("give --vocab or --vocab-size, not both")
        if (self.order or 0) > MAX_ORDER and self.tokenizer is None:
            raise UsageError(f"--order must be from 1 to {MAX_ORDER} without --tokenizer, not {self.order}")
        for name in filter(self.is_given, ("tokenizer", "closed_vocab")):
            others = filter(self.is_given, ("closed_vocab", "vocab", "vocab_size", "unit"))
            conflicts = [other for other in others if other != name]
            if conflicts or self.fillers == "expected":
                conflict = flag_of(conflicts[0]) if conflicts else "--fillers expected"
                raise UsageError(
                    f"{flag_of(name)} decides the model's tokens, and does not go with {conflict}"
                )
        if isinstance(self.cutoff, tuple) and list(self.cutoff) != sorted(self.cutoff):
            raise UsageError(
                "--cutoff must not fall from one order to the next, since an n-gram needs its shorter n-grams"
            )
        if isinstance(self.cutoff, tuple) and len(self.cutoff) > (self.order or MAX_ORDER):
            raise UsageError(
                f"--cutoff has {len(self.cutoff)} numbers, more than the model has orders; give fewer"
            )
        if self.background_weight == 1:
            raise UsageError("--background-weight must be below 1, since 1 would leave out the inputs")
        if self.unit == "char" and self.fillers == "expected":
            raise UsageError(
                "--fillers expected needs each filler to be one token; with --unit char, give --fillers sample"
            )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickle through `__init__`, since `fill_in` recognises a default value by its identity."""
        state = {**state, "defaulted": list(state["defaulted"])}
        Settings.__init__(self, **state)

    @property
    def memory_bytes(self) -> int | None:
        """`memory` in bytes, or None if it is not a size.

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
        return value is not None and value is not False and name not in self.defaulted

    @property
    def effective_cutoff(self) -> Cutoff:
        """`cutoff`, or the default of the smoothing method."""
        return default_cutoff(self.smoothing) if self.cutoff is None else self.cutoff


DECLARED = declarations_of(Settings)
DEFAULTS = Settings()
if Settings.__doc__:
    _ATTRIBUTES = [f"{name}: {declared.full_help}" for name, declared in DECLARED.items()]
    Settings.__doc__ = re.sub(
        r"( *)\{declared\}", lambda at: at[1] + f"\n{at[1]}".join(_ATTRIBUTES), Settings.__doc__
    )


def background_of(settings: Settings) -> Input | None:
    """The background model to mix in, or None if there is none or its weight is 0."""
    return None if settings.background == "none" or not settings.background_weight else settings.background


def names_in(*groups: str) -> list[str]:
    """The names of the settings in these groups. A setting's own name may be given in place of a group."""
    return [name for name, declared in DECLARED.items() if declared.group in groups or name in groups]


_TEXT = ("reading", "machine")
_ANNOTATING = (*_TEXT, "wording", "gaps", "unit")
_COMPARED = ("model", "pause_rate", "fillers", "seed", "unit", "cutoff")
_SCORING = (*_TEXT, "pauses", "fillers", "sentence_end", "unit", "reverse")
# The settings that each command takes as flags. Its Python function warns of any other that is given.
SETTINGS_OF_COMMANDS = {
    "inspect": names_in(*_TEXT, "unit"),
    "train": names_in(*_TEXT, "rules"),
    "annotate": names_in(*_ANNOTATING, "tokenizing"),
    "count": names_in(*_ANNOTATING, "expectation", "counting"),
    "vocab": names_in(*_TEXT, "wording", "unit", "vocab_size"),
    "build": list(DECLARED),
    "compare": names_in(*_TEXT, "wording", "expectation", "counting", *_COMPARED),
    "ppl": names_in(*_SCORING),
    "score": names_in(*_SCORING),
    "mix": names_in(*_TEXT),
    "terms": names_in(*_TEXT),
    "Model": names_in(
        "user_dict", "jobs", "cache_dir", "no_cache", "pauses", "fillers", "sentence_end", "unit", "reverse"
    ),
}


def options_for(stage: type[_Options], settings: Settings, **chosen: Any) -> _Options:
    """An instance of a stage's options dataclass. A field that `chosen` lacks takes the setting of the same name."""
    names = [each.name for each in fields(stage) if each.name in DECLARED]  # type: ignore[arg-type]
    return stage(**{name: getattr(settings, name) for name in names} | chosen)
