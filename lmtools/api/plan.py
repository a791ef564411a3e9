"""The plan of a command: `Settings`, with every default filled in, as the options that each stage takes."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lmtools.corpus.as_written import DIGITS_AND_LETTERS, WHOLE_LINES
from lmtools.corpus.formats.kaldi_text import segments_beside
from lmtools.corpus.normalise import NORMALISATION
from lmtools.corpus.source import ReadOptions
from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary
from lmtools.errors import UsageError, input_error
from lmtools.evaluation.perplexity.scorers import Scorer
from lmtools.gaps.methods import GapMethod
from lmtools.gaps.model import (
    DEFAULT_STYLE,
    GapModel,
    default_model_path,
    default_rates,
    load_gap_model,
    model_path,
)
from lmtools.gaps.tokenizing import Tokenizing
from lmtools.inputs.files import InputFile, names_of
from lmtools.morphology.tokenizer_files import read_closed_vocabulary, read_tokenizer
from lmtools.morphology.user_words import terms_by_word
from lmtools.ngram.bundled import model_source
from lmtools.ngram.description import Description
from lmtools.ngram.model_files import files_of_models
from lmtools.ngram.smoothing import Smoother, smoother_named
from lmtools.pipeline.cache import Cache, usual_folder
from lmtools.pipeline.count_files import CountFileOptions, StoredCounts
from lmtools.pipeline.counting import CountOptions, VocabularyOptions
from lmtools.pipeline.gap_filling import GapMethods
from lmtools.pipeline.rewriting import Wording
from lmtools.pipeline.scoring import ScoreOptions
from lmtools.pipeline.sharding import ShardReader
from lmtools.runtime.declarations import flag_of
from lmtools.runtime.files import is_stream, printable
from lmtools.runtime.sources import Input
from lmtools.runtime.tasks import available_cores
from lmtools.runtime.workspace import Resources
from lmtools.settings import (
    DEFAULT_MIXED_VOCAB_SIZE,
    DEFAULT_ORDER,
    DEFAULT_VOCAB_SIZE,
    FillerMethod,
    Settings,
    background_of,
    options_for,
)
from lmtools.symbols import SP
from lmtools.wording.rewriter import Rewriter
from lmtools.wording.rule_files import read_rules
from lmtools.wording.rules import Passes, with_rates

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Plan:
    """The options of every stage, in the order of the stages."""

    resources: Resources
    reading: ReadOptions
    terms: UserDictionary
    normalisation: str
    cache: Cache | None
    wording: Wording | None
    gaps: GapMethods
    vocabulary: VocabularyOptions
    counting: CountOptions
    smoother: Smoother

    @property
    def kept_as_written(self) -> re.Pattern[str] | None:
        """The pattern of the text that is not normalised, since a subword tokenizer must see it as it was written."""
        tokenizing = self.gaps.written.tokenizing
        if tokenizing is None or not tokenizing.file.is_subword:
            return None
        return WHOLE_LINES if tokenizing.is_whole else DIGITS_AND_LETTERS

    def reader(self, files: Sequence[InputFile], kind: type[ShardReader] = ShardReader) -> ShardReader:
        return kind(files, self.reading, self.terms, self.kept_as_written, self.normalisation)


def resources_of(settings: Settings) -> Resources:
    return options_for(
        Resources, settings, jobs=settings.jobs or available_cores(), memory=settings.memory_bytes
    )


def cache_of(settings: Settings) -> Cache | None:
    folder = settings.cache_dir or usual_folder()
    return Cache(Path(folder).absolute()) if folder and not settings.no_cache else None


def count_file_options(settings: Settings) -> CountFileOptions:
    return CountFileOptions(options_for(ReadOptions, settings), settings.order, settings.sentence_end)


def _with_order_and_unit_of(settings: Settings, count_files: Sequence[StoredCounts]) -> Settings:
    """The settings with the count files' order and unit, unless those are given.

    It refuses a file of a lower order or of another unit.
    """
    files = [counts.file for counts in count_files]
    order = settings.order or min(file.order for file in files)
    unit = settings.unit or files[0].settings["unit"]
    for file, _, name, _ in count_files:
        if file.order < order:
            raise input_error(name, None, f"holds {file.order}-grams; count again with --order {order}")
        if file.settings["unit"] != unit:
            raise input_error(
                name, None, f"was counted with --unit {file.settings['unit']}, not {unit}; count it again"
            )
    return replace(settings, order=order, unit=unit)


def _gap_method(settings: Settings, tokenizing: Tokenizing | None = None, *, spoken: bool) -> GapMethod:
    """How to fill the gaps of written text or, if `spoken`, of transcripts, which by default keep their own marks."""
    pauses = settings.pauses or ("none" if tokenizing else "marked" if spoken else "crf")
    # A recogniser of subword pieces writes a full stop and goes on, so its utterance does not end there.
    ends_are_pauses = pauses != "none" or (tokenizing and tokenizing.file.is_subword)
    return options_for(
        GapMethod,
        settings,
        pauses=pauses,
        fillers=settings.fillers or ("marked" if spoken else "sample"),
        sentence_end=settings.sentence_end or ("pause" if ends_are_pauses else "boundary"),
        tokenizing=tokenizing,
        unit=settings.unit or "surface",
        model_name=printable(settings.model or DEFAULT_STYLE),
        # A cluster's workers have another working directory.
        model_path=model_path(settings.model).absolute() if settings.model else default_model_path(),
    )


def _gap_methods(settings: Settings, tokenizing: Tokenizing | None) -> GapMethods:
    return GapMethods(
        _gap_method(settings, tokenizing, spoken=False), _gap_method(settings, tokenizing, spoken=True)
    )


def _tokenizing(settings: Settings, count_files: Sequence[StoredCounts]) -> Tokenizing | None:
    """How to split words into the tokens of `--tokenizer` or `--closed-vocab`; None without either."""
    if settings.tokenizer is not None:
        file = read_tokenizer(settings.tokenizer)
    elif settings.closed_vocab is not None:
        file = read_closed_vocabulary(settings.closed_vocab)
    else:
        return None
    if count_files:
        raise input_error(
            count_files[0].name,
            None,
            f"holds counts of words, which cannot be split into the tokens of {file.name}; give the text instead",
        )
    # Load the tokenizer now, so that a damaged file is refused before the long work.
    _ = file.tokenizer
    return Tokenizing(file, settings.break_share)


def _tokenizing_of(description: Description) -> Tokenizing | None:
    """How to split test text for a model that was built with a tokenizer; None for any other model."""
    return Tokenizing(description.tokenizer, is_whole=True) if description.tokenizer else None


def transcript_methods(built: GapMethods) -> GapMethods:
    """The gap methods for transcripts that go with a model of the methods `built`: they keep their own marks."""
    fillers: FillerMethod = "none" if built.written.fillers == "none" else "marked"
    method = replace(
        built.written, pauses=built.spoken.pauses if built.written.tokenizing else "marked", fillers=fillers
    )
    return GapMethods(method, method)


def rules_with_rates(own_rules: Input | None, model: GapModel) -> Passes:
    """The bundled rewriting rules and the user's, with the rates that the gap model has for them."""
    return with_rates(read_rules(own_rules), model.rates or default_rates())


def _wording(settings: Settings) -> Wording:
    method = _gap_method(settings, spoken=False)
    rewriter = Rewriter(rules_with_rates(settings.rules, method.model), settings.seed)
    own_rules = None if settings.rules is None else printable(settings.rules)
    return Wording(rewriter, {"rewrite": True, "rules": own_rules, "model": method.model_name})


def _terms(
    settings: Settings, count_files: Sequence[StoredCounts], gap_model_terms: UserDictionary
) -> UserDictionary:
    """The terms of `--user-dict`, joined with those that the count files and the models were made with."""
    given = NO_TERMS if settings.user_dict is None else UserDictionary.read(settings.user_dict)
    of_gap_model = NO_TERMS if settings.model is None else load_gap_model(settings.model).terms
    return UserDictionary.joined(
        [given, gap_model_terms, *(counts.file.terms for counts in count_files), of_gap_model]
    )


def _vocab_size(settings: Settings, terms: int) -> int:
    if settings.vocab_size is not None:
        return settings.vocab_size
    return max(DEFAULT_MIXED_VOCAB_SIZE - terms if background_of(settings) else 0, DEFAULT_VOCAB_SIZE)


def make_plan(
    settings: Settings,
    count_files: Sequence[StoredCounts] = (),
    *,
    gap_model_terms: UserDictionary = NO_TERMS,
    scoring_model: Description | None = None,
) -> Plan:
    """The options of every stage, with a default for each setting that is not given.

    `gap_model_terms` are the terms of the gap model that training starts from. `scoring_model` describes the language
    model that will score the text, whose tokenizer, terms and normalisation then apply.
    """
    tokenizing = _tokenizing_of(scoring_model) if scoring_model else _tokenizing(settings, count_files)
    if count_files:
        settings = _with_order_and_unit_of(settings, count_files)
    cache = cache_of(settings)
    terms = _terms(settings, count_files, scoring_model.user_dictionary if scoring_model else gap_model_terms)
    term_words = {} if tokenizing else terms_by_word(terms, settings.unit or "surface")
    word_list = None if settings.vocab is None else model_source(settings.vocab)
    smoother = smoother_named(settings.smoothing, settings.cutoff)
    return Plan(
        resources_of(settings),
        options_for(ReadOptions, settings),
        terms,
        scoring_model.normalisation if scoring_model else NORMALISATION,
        cache,
        _wording(settings) if settings.rewrite else None,
        _gap_methods(settings, tokenizing),
        VocabularyOptions(
            _vocab_size(settings, len(term_words)),
            word_list,
            term_words,
            tokenizing.file if tokenizing else None,
        ),
        options_for(
            CountOptions,
            settings,
            order=settings.order or DEFAULT_ORDER,
            with_tails=smoother.needs_distributions,
            cache=cache,
        ),
        smoother,
    )


def score_options(settings: Settings, scorer: Scorer, description: Description) -> ScoreOptions:
    """The options for scoring test text, which keeps its own pauses and fillers.

    Its unit and sentence ends follow `description`, which must come from `StoredModel.as_built`.
    """
    inserting_nothing = (None, "marked", "none")
    if settings.pauses not in inserting_nothing or settings.fillers not in inserting_nothing:
        raise UsageError("test text is scored as it is: --pauses and --fillers must be marked or none")
    built = description.settings
    usual_end = "pause" if scorer.knows(SP) else "boundary"
    settings = replace(
        settings,
        pauses=settings.pauses or ("none" if description.tokenizer else "marked"),
        fillers=settings.fillers or "marked",
        unit=built["unit"],
        sentence_end=settings.sentence_end or built.get("sentence_end", usual_end),
    )
    return ScoreOptions(
        _gap_methods(settings, _tokenizing_of(description)), built["reverse"], description.normalisation
    )


def scoring_plan(settings: Settings, scorer: Scorer, description: Description) -> Plan:
    """The plan that reads test text as the model's training text was read.

    A model with punctuation, or with another toolkit's POS tags, was built from split text as it stood. Split test
    text is then taken token by token too.
    """
    plan = make_plan(settings, scoring_model=description)
    if description.settings["unit"] == "pos" and not description.is_analysed:
        return replace(plan, reading=replace(plan.reading, as_tokens="with_tags"))
    if not description.tokenizer and any(map(scorer.knows, "、。，．")):
        return replace(plan, reading=replace(plan.reading, as_tokens="without_tags"))
    return plan


def require_files(settings: Settings, *names: str) -> None:
    """Refuse a pipe as the value of these settings. A command that makes several plans reads them for each."""
    for name in names:
        path = getattr(settings, name)
        if path and is_stream(path):
            raise UsageError(f"{flag_of(name)} is read more than once here, so it must be a file, not a pipe")


def check_gap_settings(settings: Settings, *, tunes: bool = False) -> None:
    """Check `--rules` and `--model` before the long work starts. With `tunes`, also refuse pipes as settings."""
    if tunes:
        require_files(settings, "rules", "vocab", "user_dict", "tokenizer", "closed_vocab")
    if settings.rules is not None and not settings.rewrite:
        if not tunes or settings.rewrite is False:
            raise UsageError("--rules adds to the rules of --rewrite; give that flag too")
        # Tuning may turn rewriting on later, so a malformed file of rules is refused now.
        read_rules(settings.rules)
    if settings.model is not None:
        method = _gap_method(settings, spoken=False)
        has_fillers = bool(load_gap_model(settings.model).filler_words)
        if method.inserts_fillers and not has_fillers:
            _log.warning("%s was trained without fillers, and inserts none", settings.model)


def paths_read(files: Sequence[InputFile], settings: Settings) -> list[Input | None]:
    """Every file that a command reads, so that `check_output` can refuse to overwrite one."""
    gap_model = default_model_path() if settings.model is None else model_path(settings.model)
    return [
        *(file.source for file in files),
        *map(segments_beside, names_of(files)),
        gap_model,
        settings.rules,
        settings.vocab,
        settings.user_dict,
        settings.tokenizer,
        settings.closed_vocab,
        *files_of_models(background_of(settings)),
    ]
