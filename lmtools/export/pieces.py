"""A model of a recogniser's subword pieces, in the forms that flashlight, pyctcdecode and NeMo's NGPU-LM read."""

import json
from dataclasses import replace

from lmtools.morphology.tokenizer_files import Tokenizer
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.pruning import pruned
from lmtools.symbols import MARKERS, UNK

# pyctcdecode starts a word at this sign, so the same sign inside a piece is written as ␣.
_WORD_START, _OWN_START = "▁", "␣"
_BLANKS = ("<pad>", "[pad]", "<blk>", "<blank>", "<ctc_blank>")
_NEMO_OFFSET = 100
_SURROGATES = 0xD800
MAX_NEMO_PIECES = _SURROGATES - _NEMO_OFFSET

# Without `lm_dict`, torchaudio numbers the model's words afresh, while its decoder looks them up by token.
CTC_USAGE = """\
# flashlight-text, through torchaudio:
from torchaudio.models.decoder import ctc_decoder
decoder = ctc_decoder(
    lexicon=None, tokens={tokens!r}, lm={model!r}, lm_dict={tokens!r},
    blank_token={blank!r}, sil_token={silence!r}, lm_weight=0.5,
)
# pyctcdecode:
import json, pyctcdecode
labels = json.load(open({labels!r}, encoding="utf-8"))
decoder = pyctcdecode.build_ctcdecoder(labels, {words!r}, alpha=0.2, beta=0.5)
text = decoder.decode(logits).replace(" ", "").replace({space!r}, " ")"""
NEMO_USAGE = """\
from nemo.collections.asr.parts.submodules.ngram_lm import NGramGPULanguageModel
lm = NGramGPULanguageModel.from_file({model!r}, vocab_size={size})
# or, in a decoding config: ngram_lm_model={model}"""


def ctc_tokens(tokenizer: Tokenizer) -> tuple[list[str], str]:
    """The token for each output of the CTC network, and the blank token. A tokenizer without one gets it last."""
    tokens = [
        word or "".join(label.split()) or f"<unused{number}>"
        for number, (word, label) in enumerate(zip(tokenizer.words, tokenizer.labels, strict=True))
    ]
    blank = next((token for token in tokens if token.lower() in _BLANKS), None)
    return (tokens, blank) if blank else ([*tokens, "<blank>"], "<blank>")


def for_pyctcdecode(word: str) -> str:
    return word.replace(_WORD_START, _OWN_START)


def pyctcdecode_labels(tokenizer: Tokenizer) -> str:
    """The JSON labels for pyctcdecode. It scores only whole words, so each piece is marked as starting a word."""
    tokens, blank = ctc_tokens(tokenizer)
    labels = ["" if token == blank else _WORD_START + for_pyctcdecode(token) for token in tokens]
    return json.dumps(labels, ensure_ascii=False, indent=0) + "\n"


def nemo_model(model: BackoffModel, tokenizer: Tokenizer) -> BackoffModel:
    """The model as NeMo reads it: piece i is the character chr(i + 100), and <unk> occurs only as a 1-gram."""
    kept = [(ngrams.words != model.ids[UNK]).all(axis=1) for ngrams in model.orders[1:]]
    if not all(rows.all() for rows in kept):
        model = pruned(model, kept)
    names = {word: chr(number + _NEMO_OFFSET) for number, word in enumerate(tokenizer.words)}
    return replace(model, vocabulary=[word if word in MARKERS else names[word] for word in model.vocabulary])
