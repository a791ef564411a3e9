"""The files for Julius: its dictionary, the forward and backward models of its two passes, and the jconf."""

import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lmtools.export.folder import DecoderFiles, escaped
from lmtools.export.lexicon import Lexicon
from lmtools.export.phone_sets import Phones, with_positions
from lmtools.export.variants import EXTRA_WEIGHT
from lmtools.ngram.checking import JULIUS_MAX_WORDS
from lmtools.ngram.marginals import marginal_model, marginals_of, reversed_model
from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.ngram.well_formed import distinct_rows, mirror_images, renormalise, scored
from lmtools.runtime.progress import step
from lmtools.symbols import BOS, EOS, SP, is_filler

FORWARD = "forward.arpa"
BIGRAM = "bigram.arpa"
BACKWARD = "backward.arpa"
DICTIONARY_FILE = "words.dict"
JCONF = "lm.jconf"
# The phone `sp` models only a short pause. Without `silE` too, long pauses are recognised as words with ッ.
_PLAIN_SILENCES = {BOS: ["silB"], EOS: ["silE"], SP: ["sp", "silE"]}
_POSITIONAL_SILENCES = {BOS: ["sp_S"], EOS: ["sp_S"], SP: ["sp_S"]}
_LINES_OF_MARKERS = 4
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class JuliusOptions:
    """How the files are written. `export_julius` explains each choice."""

    encoding: str
    show_fillers: bool
    show_pauses: bool
    reading_weights: bool
    is_positional: bool


def _first_pass_bigram(forward: BackoffModel, backward: BackoffModel) -> BackoffModel:
    """The bigram probabilities of `forward`, for exactly the mirror images of the backward model's bigrams.

    Julius stores them in the backward model's slots, and leaves any others uninitialised. It also backs off to that
    model's 1-grams, so the weights must suit those.
    """
    word_pairs = mirror_images(backward, forward)
    bigrams = scored(forward, word_pairs[distinct_rows(word_pairs)])
    log_probs = backward.orders[0].log_probabilities[[backward.ids[word] for word in forward.vocabulary]]
    model = BackoffModel(
        forward.vocabulary, [Ngrams.without_backoffs(forward.orders[0].words, log_probs), bigrams]
    )
    renormalise(model)
    return model


def julius_models(
    forward: BackoffModel, backward: BackoffModel | None, *, has_true_lower_orders: bool
) -> dict[str, BackoffModel]:
    """The models to write, by file name.

    Both passes of Julius use a model's lower orders as models of shorter n-grams. That is valid only if it
    `has_true_lower_orders`, as with Witten-Bell. Otherwise the first pass gets the bigram that the whole model
    implies, and the second a backward model.
    """
    if has_true_lower_orders and backward is None:
        return {FORWARD: forward}
    if backward is not None and (has_true_lower_orders or forward.order == 2):
        return {FORWARD: _first_pass_bigram(forward, backward), BACKWARD: backward}
    with step("Deriving the first pass's bigram"):
        marginals = marginals_of(forward)
        bigram = marginal_model(forward, marginals, 2)
        if backward is not None:
            return {FORWARD: _first_pass_bigram(bigram, backward), BACKWARD: backward}
        backward = reversed_model(forward, marginals)
    return {FORWARD: forward, BIGRAM: _first_pass_bigram(bigram, backward), BACKWARD: backward}


def _output(lexicon: Lexicon, word: str, phones: Phones, options: JuliusOptions) -> str:
    """The field that Julius prints for a word, in [ ]. In { } the word is transparent: n-gram histories skip it."""
    is_hidden = is_filler(word) and not options.show_fillers
    usual = "" if is_hidden else lexicon.written[word].replace("]", "&#93;")
    own = lexicon.outputs.get((word, phones), f"[{usual}]")
    if is_filler(word) and options.show_fillers and len(own) == len("[]"):
        own = own[0] + usual + own[1]
    return own.encode(options.encoding, "xmlcharrefreplace").decode(options.encoding)


def _line(lexicon: Lexicon, options: JuliusOptions, word: str, phones: Phones, weight: float) -> str:
    """A line of the dictionary: the word, its weight if under 1, its output field and its phones."""
    name = escaped(word, options.encoding)
    # A reading's weight is written as the in-class probability of a class n-gram, which Julius supports.
    in_class = f"@{math.log10(weight):.4f} {name}\t" if weight < 1 else ""
    sounds = with_positions(phones) if options.is_positional else phones
    return f"{name}\t{in_class}{_output(lexicon, word, phones, options)}\t{' '.join(sounds)}\n"


def _dictionary_lines(lexicon: Lexicon, options: JuliusOptions, *, has_pause: bool) -> Iterator[str]:
    silences = _POSITIONAL_SILENCES if options.is_positional else _PLAIN_SILENCES
    for marker in (BOS, EOS, SP) if has_pause else (BOS, EOS):
        shown = SP if marker == SP and options.show_pauses else ""
        for silence in silences[marker]:
            yield f"{marker}\t[{shown}]\t{silence}\n"
    for word, variants in lexicon.entries.items():
        for phones, share in variants.items():
            yield _line(lexicon, options, word, phones, share if options.reading_weights else 1)
        for phones in lexicon.extras.get(word, ()):
            yield _line(lexicon, options, word, phones, EXTRA_WEIGHT)


def trim_extras(lexicon: Lexicon) -> None:
    """Delete the extra readings of the last words, the rarest, until the dictionary fits a default build of Julius."""
    room = JULIUS_MAX_WORDS - _LINES_OF_MARKERS - sum(map(len, lexicon.entries.values()))
    for word, extras in list(lexicon.extras.items()):
        room -= len(extras)
        if room < 0:
            del lexicon.extras[word]


def _jconf(encoding: str, models: Mapping[str, BackoffModel]) -> str:
    lines = [f"# A language model in {encoding}. Julius finds these files relative to this one."]
    lines.append(f"-nlr {BIGRAM if BIGRAM in models else FORWARD}")
    if BACKWARD in models:
        lines.append(f"-nrl {BACKWARD}")
    lines.append(f"-v {DICTIONARY_FILE}")
    return "\n".join(lines) + "\n"


def julius_files(
    models: Mapping[str, BackoffModel], lexicon: Lexicon, options: JuliusOptions
) -> DecoderFiles:
    """The models from `julius_models`, with their dictionary and jconf. Warns if Julius cannot hold them."""
    forward = models[FORWARD]
    dictionary = list(_dictionary_lines(lexicon, options, has_pause=SP in forward.ids))
    size = max(len(forward.vocabulary), len(dictionary))
    if size > JULIUS_MAX_WORDS:
        _log.warning(
            "%s words and readings exceed Julius's default limit of %s; use a smaller --vocab-size",
            f"{size:,}",
            f"{JULIUS_MAX_WORDS:,}",
        )
    texts = {DICTIONARY_FILE: "".join(dictionary), JCONF: _jconf(options.encoding, models)}
    return DecoderFiles(models, texts, options.encoding)
