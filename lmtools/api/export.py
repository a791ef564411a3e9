"""`export julius` and `export kaldi`."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from lmtools.corpus.encodings import named_encoding
from lmtools.errors import UsageError, input_error
from lmtools.export import julius, kaldi
from lmtools.export.lexicon import Lexicon, read_lexicon
from lmtools.export.spelling import escaped
from lmtools.ngram.arpa_writing import write_arpa
from lmtools.ngram.checking import JULIUS_MAX_WORDS
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.model_files import load_model
from lmtools.ngram.readings import read_readings
from lmtools.ngram.sums import powers
from lmtools.runtime.files import PathLike, check_output, write_text
from lmtools.runtime.progress import track
from lmtools.runtime.results import Result
from lmtools.symbols import MARKERS, SP

NO_READING = "no-reading.txt"
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ExportResult(Result):
    """`missing_share` is the part of the tokens of the model's words that have no pronunciation."""

    files: list[str]
    words: int
    pronunciations: int
    missing_words: int
    missing_share: float


@dataclass(frozen=True)
class _Pronounced:
    lexicon: Lexicon
    missing_shares: dict[str, float]

    @classmethod
    def of(cls, path: PathLike, model: BackoffModel, own: PathLike | None) -> "_Pronounced":
        readings = read_readings(path)
        overrides = read_lexicon(own) if own else {}
        lexicon = Lexicon.of(
            track(model.vocabulary, "Pronouncing", len(model.vocabulary)), readings, overrides
        )
        # Without counts from the corpus, the 1-grams are the best guess.
        counts = {word: sum(readings[word].values()) for word in model.vocabulary if word in readings}
        counts = counts or dict(
            zip(model.vocabulary, powers(model.orders[0].log_probabilities).tolist(), strict=True)
        )
        total = sum(count for word, count in counts.items() if word not in MARKERS) or 1
        return cls(lexicon, {word: counts.get(word, 0) / total for word in lexicon.missing})


def _load(path: PathLike, is_backward: bool) -> BackoffModel:
    model, description = load_model(path, min_order=2)
    if description.settings.get("reverse", is_backward) != is_backward:
        role = (
            "--backward needs a model built with" if is_backward else "the main model must be built without"
        )
        raise input_error(path, None, f"runs the other way; {role} --reverse")
    return model


def _write(
    folder: PathLike,
    models: Mapping[str, BackoffModel],
    texts: Mapping[str, str],
    words: _Pronounced,
    inputs: list[PathLike | None],
    encoding: str = "utf-8",
) -> ExportResult:
    lexicon, shares = words.lexicon, words.missing_shares
    listing = "".join(
        f"{word}\t{shares[word]:.3g}\n" for word in sorted(shares, key=lambda word: -shares[word])
    )
    paths = {name: Path(folder, name) for name in (*models, NO_READING, *texts)}
    for path in paths.values():
        check_output(path, inputs)
    changed: set[str] = set()
    for name, model in models.items():
        spellings = [escaped(word, encoding) for word in model.vocabulary]
        changed |= set(spellings) - set(model.vocabulary)
        write_arpa(replace(model, vocabulary=spellings), paths[name], encoding)
    write_text(paths[NO_READING], listing)
    for name, text in texts.items():
        write_text(paths[name], text, encoding)
    if changed:
        _log.warning(
            "%d words that the decoder cannot take are escaped, as in %s", len(changed), min(changed)
        )
    if lexicon.added:
        _log.warning(
            "%d words of the lexicon, such as %s, are not in the model", len(lexicon.added), lexicon.added[0]
        )
    pronunciations = sum(map(len, lexicon.entries.values()))
    return ExportResult(
        list(map(str, paths.values())),
        len(lexicon.entries),
        pronunciations,
        len(shares),
        sum(shares.values()),
    )


def export_julius(
    model: PathLike,
    folder: PathLike,
    *,
    backward: PathLike | None = None,
    lexicon: PathLike | None = None,
    encoding: str = "utf-8",
    show_fillers: bool = False,
    show_pauses: bool = False,
    reading_weights: bool = False,
) -> ExportResult:
    """Write `lm.jconf`, and the dictionary and models that it names. `backward` is a model built in reverse."""
    if (encoding := named_encoding(encoding)) not in ("utf-8", "euc_jp"):
        raise UsageError(f"--encoding must be utf-8 or euc-jp, not {encoding}")
    models = {julius.FORWARD: (forward := _load(model, False))}
    if backward is not None:
        models[julius.BACKWARD] = _load(backward, True)
        models[julius.FORWARD] = julius.mirrored_bigram(forward, models[julius.BACKWARD])
    words = _Pronounced.of(model, forward, lexicon)
    options = SP in forward.ids, show_fillers, show_pauses, reading_weights
    dictionary = "".join(julius.dictionary_lines(words.lexicon, encoding, *options))
    if (size := max(len(forward.vocabulary), dictionary.count("\n"))) > JULIUS_MAX_WORDS:
        message = (
            "%s words and readings are more than the usual Julius holds (%s); use a smaller --vocab-size"
        )
        _log.warning(message, f"{size:,}", f"{JULIUS_MAX_WORDS:,}")
    texts = {julius.DICTIONARY: dictionary, julius.JCONF: julius.jconf(backward is not None, encoding)}
    return _write(folder, models, texts, words, [model, backward, lexicon], encoding)


def export_kaldi(model: PathLike, folder: PathLike, *, lexicon: PathLike | None = None) -> ExportResult:
    """Write `lm.arpa` and `dict/`."""
    forward = _load(model, False)
    words = _Pronounced.of(model, forward, lexicon)
    return _write(folder, {kaldi.MODEL: forward}, kaldi.dict_files(words.lexicon), words, [model, lexicon])
