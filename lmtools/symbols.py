"""The marker words, and the ids that they have in every vocabulary that lmtools makes."""

import re

UNK, BOS, EOS, SP = "<unk>", "<s>", "</s>", "<sp>"
MARKERS = (UNK, BOS, EOS, SP)
UNK_ID, BOS_ID, EOS_ID, SP_ID = range(4)

FILLER_POS = "F"
FILLER_SUFFIX = f"+{FILLER_POS}"

# Kaldi's epsilon and back-off symbols, which therefore cannot be words.
RESERVED = ("<eps>", "#0")
_POS_TAG = re.compile(r".\+(?:[一-鿿ァ-ヺ]|F$)")


def is_filler(word: str) -> bool:
    return word.endswith(FILLER_SUFFIX) and word != FILLER_SUFFIX


def surface_of(word: str) -> str:
    """The word without its POS tag, which starts at the first "+" after the first character."""
    return word[:1] + word[1:].partition("+")[0]


def without_pos(word: str) -> str:
    """The word without its POS tag, if it has one. Unlike `surface_of`, it keeps any other "+", as in C++."""
    return surface_of(word) if _POS_TAG.search(word) else word
