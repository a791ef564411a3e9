"""The marker words, and the ids that they have in every vocabulary that lmtools makes."""

import re

UNK, BOS, EOS, SP = "<unk>", "<s>", "</s>", "<sp>"
MARKERS = (UNK, BOS, EOS, SP)
UNK_ID, BOS_ID, EOS_ID, SP_ID = range(4)

FILLER_POS = "F"
FILLER_SUFFIX = f"+{FILLER_POS}"

# Kaldi's epsilon and back-off symbols.
RESERVED = ("<eps>", "#0")
_POS_TAG = re.compile(r".\+(?:[一-鿿ァ-ヺ]|F$)")


def is_filler(word: str) -> bool:
    return word.endswith(FILLER_SUFFIX) and word != FILLER_SUFFIX


def surface_of(word: str) -> str:
    return word[:1] + word[1:].partition("+")[0]


def without_pos(word: str) -> str:
    """As `surface_of`, for a word whose plus may be its own, as in C++."""
    return surface_of(word) if _POS_TAG.search(word) else word
