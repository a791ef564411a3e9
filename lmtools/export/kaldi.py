"""A model for Kaldi, the `dict/` folder that its prepare_lang.sh takes, and the scripts that use both."""

from pathlib import Path

from lmtools.export.folder import DecoderFiles, escaped
from lmtools.export.lexicon import Lexicon
from lmtools.export.phone_table import KaldiPhones
from lmtools.export.variants import EXTRA_WEIGHT
from lmtools.ngram.model import BackoffModel
from lmtools.symbols import SP, UNK, is_filler

MODEL = "lm.arpa"
SCRIPT = "make_lang.sh"
DECODING_SCRIPT = "decode.sh"
VOSK_SCRIPT = "make_vosk.sh"
# Weights are written with six decimals, and must not round to 0.
_MIN_WEIGHT = 1e-6


def _pronunciations(lexicon: Lexicon, table: KaldiPhones) -> dict[tuple[str, str], float]:
    """The weight of each word with each of its pronunciations."""
    weights = {}
    # A word without a reading sounds like <unk>, so that every word of the model has a symbol.
    for word in (UNK, *lexicon.missing):
        weights[word, table.noise] = 1.0
    for word, variants in lexicon.entries.items():
        # Kaldi scales each word's likeliest pronunciation to 1.
        likeliest = max(variants.values())
        scaled = {phones: max(share / likeliest, _MIN_WEIGHT) for phones, share in variants.items()}
        for phones, weight in (scaled | dict.fromkeys(lexicon.extras.get(word, ()), EXTRA_WEIGHT)).items():
            weights.setdefault((word, table.transcription(phones, word)), weight)
    return weights


def kaldi_files(
    model: BackoffModel,
    lexicon: Lexicon,
    table: KaldiPhones,
    *,
    hides_fillers: bool,
    is_closed: bool,
) -> DecoderFiles:
    """The files for Kaldi. A model that `is_closed` has a recogniser's fixed vocabulary, and gets Vosk's script too."""
    weights = {(SP, table.pause): 1.0} if SP in model.ids or not is_closed else {}
    weights |= _pronunciations(lexicon, table)
    lines_by_name = {
        "dict/lexicon.txt": [f"{escaped(word)} {phones}" for word, phones in weights],
        "dict/lexiconp.txt": [
            f"{escaped(word)} {weight:.6f} {phones}" for (word, phones), weight in weights.items()
        ],
        "dict/silence_phones.txt": table.silences,
        "dict/nonsilence_phones.txt": table.speech,
        "dict/optional_silence.txt": [table.pause],
        "dict/extra_questions.txt": [" ".join(table.silences), " ".join(table.speech)],
    }
    # Written even if empty, to replace the file of an earlier export.
    lines_by_name["hidden.txt"] = [SP, *map(escaped, filter(is_filler, model.vocabulary))] * hides_fillers
    texts = {name: "".join(f"{line}\n" for line in lines) for name, lines in lines_by_name.items()}
    for script in (SCRIPT, *[VOSK_SCRIPT] * is_closed, DECODING_SCRIPT):
        texts[script] = Path(__file__).with_name(script).read_text("utf-8")
    return DecoderFiles({MODEL: model}, texts)
