"""The `dict/` folder that Kaldi's prepare_lang.sh takes."""

from lmtools.export.lexicon import Lexicon
from lmtools.export.spelling import escaped
from lmtools.morphology.phones import PHONES
from lmtools.symbols import SP, UNK

MODEL = "lm.arpa"
_SILENCE, _SPOKEN_NOISE = "sp", "spn"


def dict_files(lexicon: Lexicon) -> dict[str, str]:
    """A word without a reading sounds like <unk>, so that every word of the model has a symbol."""
    rows = [(SP, 1.0, _SILENCE), *((word, 1.0, _SPOKEN_NOISE) for word in (UNK, *lexicon.missing))]
    for word, variants in lexicon.entries.items():
        # Kaldi scales each word's likeliest pronunciation to 1.
        rows += [
            (word, share / max(variants.values()), " ".join(phones)) for phones, share in variants.items()
        ]
    files = {
        "lexicon.txt": [f"{escaped(word)} {phones}" for word, _, phones in rows],
        "lexiconp.txt": [f"{escaped(word)} {max(share, 1e-6):.6f} {phones}" for word, share, phones in rows],
        "silence_phones.txt": [_SILENCE, _SPOKEN_NOISE],
        "nonsilence_phones.txt": sorted(PHONES),
        "optional_silence.txt": [_SILENCE],
        "extra_questions.txt": [f"{_SILENCE} {_SPOKEN_NOISE}", " ".join(sorted(PHONES))],
    }
    return {f"dict/{name}": "".join(f"{line}\n" for line in lines) for name, lines in files.items()}
