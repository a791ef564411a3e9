"""A model for Kaldi, the `dict/` folder that its prepare_lang.sh takes, and the commands for both."""

from collections.abc import Iterator

from lmtools.export.folder import DecoderFiles
from lmtools.export.kaldi_script import MAKE_LANG
from lmtools.export.lexicon import Lexicon
from lmtools.export.spelling import escaped
from lmtools.morphology.phones import PHONES
from lmtools.ngram.model import BackoffModel
from lmtools.symbols import SP, UNK

MODEL = "lm.arpa"
SCRIPT = "make_lang.sh"
_SILENCE = "sp"
_SPOKEN_NOISE = "spn"
# The least that six decimals do not round to 0.
_MIN_WEIGHT = 1e-6


def _pronunciations(lexicon: Lexicon) -> Iterator[tuple[str, float, str]]:
    """A word, a weight and phones for each line of the lexicon."""
    yield SP, 1.0, _SILENCE
    # A word without a reading sounds like <unk>, so that every word of the model has a symbol.
    for word in (UNK, *lexicon.missing):
        yield word, 1.0, _SPOKEN_NOISE
    for word, variants in lexicon.entries.items():
        # Kaldi scales each word's likeliest pronunciation to 1.
        likeliest = max(variants.values())
        for phones, share in variants.items():
            yield word, max(share / likeliest, _MIN_WEIGHT), " ".join(phones)


def kaldi_files(model: BackoffModel, lexicon: Lexicon) -> DecoderFiles:
    """The model, with its lexicon, its lists of phones and the script that compiles them."""
    rows = list(_pronunciations(lexicon))
    lines_by_name = {
        "lexicon.txt": [f"{escaped(word)} {phones}" for word, _, phones in rows],
        "lexiconp.txt": [f"{escaped(word)} {weight:.6f} {phones}" for word, weight, phones in rows],
        "silence_phones.txt": [_SILENCE, _SPOKEN_NOISE],
        "nonsilence_phones.txt": sorted(PHONES),
        "optional_silence.txt": [_SILENCE],
        "extra_questions.txt": [f"{_SILENCE} {_SPOKEN_NOISE}", " ".join(sorted(PHONES))],
    }
    texts = {f"dict/{name}": "\n".join(lines) + "\n" for name, lines in lines_by_name.items()}
    return DecoderFiles({MODEL: model}, texts | {SCRIPT: MAKE_LANG})
