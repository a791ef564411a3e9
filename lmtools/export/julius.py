"""Julius's dictionary, its classic pair of models, and the jconf that names them."""

import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lmtools.export.folder import DecoderFiles
from lmtools.export.lexicon import Lexicon
from lmtools.export.spelling import escaped
from lmtools.ngram.checking import JULIUS_MAX_WORDS
from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.ngram.well_formed import distinct_rows, mirror_images, renormalise, scored
from lmtools.symbols import BOS, EOS, SP, is_filler, surface_of

FORWARD = "forward.arpa"
BACKWARD = "backward.arpa"
DICTIONARY = "words.dict"
JCONF = "lm.jconf"
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class JuliusOptions:
    """How the files are written. `export_julius` explains each choice."""

    encoding: str
    show_fillers: bool
    show_pauses: bool
    reading_weights: bool


def _mirrored_bigram(forward: BackoffModel, backward: BackoffModel) -> BackoffModel:
    """A forward bigram that lists exactly the mirror images of the backward model's bigrams.

    Julius stores the forward probabilities in the backward model's slots, and leaves any others uninitialised.
    """
    word_pairs = mirror_images(backward, forward)
    bigrams = scored(forward, word_pairs[distinct_rows(word_pairs)])
    # Renormalising writes to the back-off weights, so they are copied.
    original = forward.orders[0]
    unigrams = Ngrams(original.words, original.log_probabilities, original.log_backoffs.copy())
    model = BackoffModel(forward.vocabulary, [unigrams, bigrams])
    renormalise(model)
    return model


def julius_models(forward: BackoffModel, backward: BackoffModel | None) -> dict[str, BackoffModel]:
    """By file name: the forward model alone, or the classic pair of a forward bigram and the backward model."""
    if backward is None:
        return {FORWARD: forward}
    return {FORWARD: _mirrored_bigram(forward, backward), BACKWARD: backward}


def _dictionary_lines(lexicon: Lexicon, options: JuliusOptions, *, has_pause: bool) -> Iterator[str]:
    """Each has a word, what Julius prints for it in brackets, and its phones."""
    yield f"{BOS}\t[]\tsilB\n"
    yield f"{EOS}\t[]\tsilE\n"
    if has_pause:
        shown = SP if options.show_pauses else ""
        yield f"{SP}\t[{shown}]\tsp\n"
    for word, variants in lexicon.entries.items():
        name = escaped(word, options.encoding)
        is_hidden = is_filler(word) and not options.show_fillers
        shown = "" if is_hidden else surface_of(name).replace("]", "&#93;")
        for phones, probability in variants.items():
            weight = ""
            if options.reading_weights and probability < 1:
                # Julius takes a reading's probability as that of a word inside a class.
                weight = f"@{math.log10(probability):.4f} {name}\t"
            yield f"{name}\t{weight}[{shown}]\t{' '.join(phones)}\n"


def _jconf(encoding: str, *, is_pair: bool) -> str:
    lines = [f"# A language model in {encoding}. Julius finds these files relative to this one."]
    lines.append(f"-nlr {FORWARD}")
    if is_pair:
        lines.append(f"-nrl {BACKWARD}")
    lines.append(f"-v {DICTIONARY}")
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
            "%s words and readings are more than the usual Julius holds (%s); use a smaller --vocab-size",
            f"{size:,}",
            f"{JULIUS_MAX_WORDS:,}",
        )
    texts = {DICTIONARY: "".join(dictionary), JCONF: _jconf(options.encoding, is_pair=BACKWARD in models)}
    return DecoderFiles(models, texts, options.encoding)
