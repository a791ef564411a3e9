"""Julius's dictionary, its classic pair of models, and the jconf that names them."""

import math
from collections.abc import Iterator

from lmtools.export.lexicon import Lexicon
from lmtools.export.spelling import escaped
from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.ngram.well_formed import distinct_rows, mirror_images, renormalise, scored
from lmtools.symbols import BOS, EOS, SP, is_filler, surface_of

FORWARD, BACKWARD, DICTIONARY, JCONF = "forward.arpa", "backward.arpa", "words.dict", "lm.jconf"


def dictionary_lines(
    lexicon: Lexicon, encoding: str, has_pause: bool, show_fillers: bool, show_pauses: bool, weighted: bool
) -> Iterator[str]:
    yield f"{BOS}\t[]\tsilB\n{EOS}\t[]\tsilE\n"
    if has_pause:
        yield f"{SP}\t[{SP * show_pauses}]\tsp\n"
    for word, variants in lexicon.entries.items():
        name = escaped(word, encoding)
        shown = "" if is_filler(word) and not show_fillers else surface_of(name).replace("]", "&#93;")
        for phones, probability in variants.items():
            # Julius takes a reading's probability as that of a word inside a class.
            weight = f"@{math.log10(probability):.4f} {name}\t" if weighted and probability < 1 else ""
            yield f"{name}\t{weight}[{shown}]\t{' '.join(phones)}\n"


def mirrored_bigram(forward: BackoffModel, backward: BackoffModel) -> BackoffModel:
    """A forward bigram that lists exactly the mirror images of the backward model's bigrams.

    Julius stores the forward probabilities in the backward model's slots, and leaves any others uninitialised.
    """
    words = mirror_images(backward, forward)
    unigrams = forward.orders[0]
    orders = [
        Ngrams(unigrams.words, unigrams.log_probabilities, unigrams.log_backoffs.copy()),
        scored(forward, words[distinct_rows(words)]),
    ]
    renormalise(bigram := BackoffModel(forward.vocabulary, orders))
    return bigram


def jconf(is_pair: bool, encoding: str) -> str:
    lines = [
        f"# A language model in {encoding}. Julius finds these files relative to this one.",
        f"-nlr {FORWARD}",
        *([f"-nrl {BACKWARD}"] if is_pair else []),
        f"-v {DICTIONARY}",
    ]
    return "\n".join(lines) + "\n"
