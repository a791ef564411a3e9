"""`export julius` and `export kaldi`: write a model and its lexicon for a decoder of words."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from lmtools.corpus.encodings import named_encoding
from lmtools.errors import UsageError, input_error
from lmtools.export.folder import PronouncedWords, pronounce, write_folder
from lmtools.export.julius import JuliusOptions, julius_files, julius_models, trim_extras
from lmtools.export.kaldi import kaldi_files
from lmtools.export.phone_sets import in_triphone_lists, without_dy
from lmtools.export.phone_table import CSJ, KaldiPhones
from lmtools.ngram.model_files import StoredModel, files_of_models, load_model
from lmtools.ngram.smoothing import SMOOTHERS
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, PathLike, takes_streams
from lmtools.symbols import SP, is_filler

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ExportResult(Result):
    """What an export wrote.

    Attributes:
        files: The paths of the files.
        words: The number of words that have a pronunciation.
        pronunciations: The number of their pronunciations.
        missing_words: The number of the model's words that have none. `no-reading.txt` lists them.
        missing_share: Their share of the tokens of the model's words.
    """

    files: list[str]
    words: int
    pronunciations: int
    missing_words: int
    missing_share: float


def _result(paths: list[Path], words: PronouncedWords) -> ExportResult:
    entries = words.lexicon.entries
    return ExportResult(
        files=[str(path) for path in paths],
        words=len(entries),
        pronunciations=sum(map(len, [*entries.values(), *words.lexicon.extras.values()])),
        missing_words=len(words.missing_shares),
        missing_share=sum(words.missing_shares.values()),
    )


def _load(path: Input, lexicon: Input | None, *, is_backward: bool) -> StoredModel:
    """Load a model to export, and refuse one of the wrong direction. An unknown direction only gets a warning."""
    stored = load_model(path, min_order=2)
    if stored.description.settings.get("reverse", is_backward) != is_backward:
        remedy = (
            "--backward needs a model built with" if is_backward else "the main model must be built without"
        )
        raise input_error(path, None, f"runs the other way; {remedy} --reverse")
    stored.description.require_words(path)
    if stored.as_built(reverse=is_backward).settings["unit"] == "char" and lexicon is None:
        message = (
            "is a model of characters, which have no readings; give --lexicon, or use its ARPA file as it is"
        )
        raise input_error(path, None, message)
    return stored


@takes_streams
def export_julius(
    model: Input,
    folder: PathLike,
    *,
    backward: Input | None = None,
    lexicon: Input | None = None,
    encoding: str = "utf-8",
    show_fillers: bool = False,
    show_pauses: bool = False,
    reading_weights: bool = False,
    phones: Literal["plain", "positional"] = "plain",
    extra_readings: bool = True,
) -> ExportResult:
    """Write `lm.jconf` for Julius, and the dictionary and models that it names.

    Args:
        model: An ARPA file of order 2 or more.
        folder: Where to write. It is made if need be.
        backward: A model with the same vocabulary, built in reverse. With it, Julius gets the classic pair:
            this model, and a forward bigram from `model`.
        lexicon: Your own pronunciations, which override lmtools's: a term list, or a dictionary of Julius or Kaldi.
            Its words are added, except that the dictation kit's dictionary only pronounces the model's words.
        extra_readings: Also give words UniDic's other readings and their spoken forms, at a low weight.
        encoding: `utf-8` or `euc-jp`.
        show_fillers: Have Julius print fillers in its results.
        show_pauses: Have Julius print `<sp>` in its results.
        reading_weights: Weigh a word's readings by their shares. Otherwise all weigh the same.
        phones: `plain` for the GMM models, or `positional` for the dictation kit's DNN, whose phones end in
            `_B`, `_I`, `_E` or `_S`.

    Returns:
        The files written, and how many words have a pronunciation and how many have none.

    Raises:
        UsageError: `encoding` or `phones` is neither of its two values.
        LmtoolsError: A model or the lexicon is malformed, a model runs the wrong way, the two models have
            different words, or an output would replace an input.
        OSError: A file cannot be read or written.

    Example:
        >>> import lmtools
        >>> from pathlib import Path
        >>> _ = lmtools.build("text.txt", "lm.arpa")
        >>> result = lmtools.export_julius("lm.arpa", "julius")
        >>> [Path(file).name for file in result.files]
        ['forward.arpa', 'no-reading.txt', 'words.dict', 'lm.jconf']
    """
    encoding = named_encoding(encoding)
    if encoding not in ("utf-8", "euc_jp"):
        raise UsageError(f"--encoding must be utf-8 or euc-jp, not {encoding}")
    if phones not in ("plain", "positional"):
        raise UsageError(f"--phones must be plain or positional, not {phones}")
    options = JuliusOptions(
        encoding=encoding,
        show_fillers=show_fillers,
        show_pauses=show_pauses,
        reading_weights=reading_weights,
        is_positional=phones == "positional",
    )
    forward = _load(model, lexicon, is_backward=False)
    backward_model = None if backward is None else _load(backward, lexicon, is_backward=True).model
    method = SMOOTHERS.get(str(forward.description.settings.get("smoothing")))
    models = julius_models(
        forward.model,
        backward_model,
        has_true_lower_orders=method is not None and method.has_true_lower_orders,
    )

    if show_pauses and SP not in forward.model.ids:
        _log.warning("--show-pauses has no effect: the model has no <sp>")
    if show_fillers and not any(map(is_filler, forward.model.vocabulary)):
        _log.warning("--show-fillers has no effect: the model has no fillers")

    fit = without_dy if options.is_positional else in_triphone_lists
    words = pronounce(forward, lexicon, fit, with_extras=extra_readings)
    trim_extras(words.lexicon)
    if reading_weights and all(len(variants) == 1 for variants in words.lexicon.entries.values()):
        _log.warning("--reading-weights has no effect: no word has two readings")
    files = julius_files(models, words.lexicon, options)
    paths = write_folder(folder, files, words, inputs=[*files_of_models(model, backward), lexicon])
    return _result(paths, words)


@takes_streams
def export_kaldi(
    model: Input,
    folder: PathLike,
    *,
    lexicon: Input | None = None,
    extra_readings: bool = True,
    phone_table: Input | None = None,
    hide_fillers: bool = False,
) -> ExportResult:
    """Write `lm.arpa` for Kaldi, the `dict/` folder that its prepare_lang.sh takes, and `make_lang.sh`.

    That script compiles the two with the phone numbers of an acoustic model that is already trained.

    Args:
        model: An ARPA file of order 2 or more.
        folder: Where to write. It is made if need be.
        lexicon: Your own pronunciations, which override lmtools's: a term list, or a dictionary of Julius or Kaldi.
            Its words are added, except that the dictation kit's dictionary only pronounces the model's words.
        extra_readings: Also give words UniDic's other readings and their spoken forms, at a low weight.
        phone_table: The trained model's `phones.txt`, if its phones differ from the CSJ recipe's.
        hide_fillers: Keep fillers and `<sp>` out of the decoding graph's output.

    Returns:
        The files written, and how many words have a pronunciation and how many have none.

    Raises:
        LmtoolsError: The model or the lexicon is malformed, the model was built in reverse, or an output
            would replace an input.
        OSError: A file cannot be read or written.
    """
    forward = _load(model, lexicon, is_backward=False)
    if SP in forward.model.ids:
        _log.warning(
            "Kaldi has silences of its own, and does as well or better without <sp>; build with --pauses none"
        )
    elif hide_fillers and not any(map(is_filler, forward.model.vocabulary)):
        _log.warning("--hide-fillers has no effect: the model has no fillers")
    table = CSJ if phone_table is None else KaldiPhones.read(phone_table)
    words = pronounce(forward, lexicon, without_dy if table is CSJ else tuple, with_extras=extra_readings)
    files = kaldi_files(
        forward.model,
        words.lexicon,
        table,
        hides_fillers=hide_fillers,
        is_closed=forward.description.tokenizer is not None,
    )
    paths = write_folder(folder, files, words, inputs=[*files_of_models(model), lexicon, phone_table])
    return _result(paths, words)
