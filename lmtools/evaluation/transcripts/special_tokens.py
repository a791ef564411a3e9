"""What recognisers write that nobody said: control tokens, labels of sounds, word pieces and escapes."""

import html
import re
from functools import lru_cache

_SOUND = """
    blank[ _]audio | no[ _]speech | silence | (?:(?:spoken|vocalized)[-_])?noise | music | applause | laugh(?:ter|s)?
  | cough | breath | inaudible | pad | bgm | 音楽 | 拍手 | 笑い?声? | 雑音 | 無音 | 咳
"""
_LABEL = re.compile(
    rf"""(?:
      <\| [^\s<>|]+ \|>                         # Whisper and SenseVoice: <|ja|>, <|0.00|>
    | <(?! (?:/?s|sp|sil|unk|p)[>:] )           # the markers that mean something stay
      [a-z0-9_/.-]+ > (?:\+\w\S*)?              # <sos/eos>, <blank>, <noise>
    | [\[［]\ ? (?:{_SOUND}) \ ?[\]］]
    | \[_[a-z0-9_]+\]                           # whisper.cpp: [_BEG_], [_TT_150]
    | \[ [0-9:.]+ \ -->\  [0-9:.]+ \]           # the times of a segment
    | \+\+[a-z_]+\+\+ | \(null\) | !sil\b       # Sphinx's noises and its empty result, and Kaldi's silence
    )+""",
    re.VERBOSE | re.IGNORECASE,
)
# SentencePiece and ESPnet mark where words part, since their spaces stand between pieces.
_WORD_BREAK = re.compile("▁|<space>", re.IGNORECASE)
_CONTINUATION_MARK = re.compile("@@(?: |$)")
_BYTES = re.compile("<0x[0-9A-F]{2}>(?: ?<0x[0-9A-F]{2}>)*")
PIECE_MARK = re.compile("|".join(mark.pattern for mark in (_WORD_BREAK, _CONTINUATION_MARK, _BYTES)))
_UNKNOWN = re.compile(r"⁇|\[(?:unk|UNK)\]")
_MARKER = re.compile(r"(?<!\()<(?:/?s|sp|sil|unk)>(?![:+)])", re.IGNORECASE)
# Sphinx numbers a word's pronunciations: the(2).
_VARIANT = re.compile(r"(?<!\S)([A-Za-z']+)\([2-9]\)(?!\S)")
_ESCAPE = re.compile("&(?:#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6}|amp|lt|gt|quot|apos);")
may_be_special = re.compile(r"[<\[［(!▁⁇&@]|\+\+").search


def _decoded(found: re.Match[str]) -> str:
    return bytes.fromhex(re.sub("<0x|>", "", found[0])).decode(errors="replace")


def _label_replacement(label: re.Match[str]) -> str:
    """A space in place of a label; but nothing after Japanese, where a label may stand inside a word."""
    return " " if label.string[label.start() - 1 : label.start()].isascii() else ""


def plain_text(text: str) -> str:
    """A text without labels, in whole words, and with its markers between spaces.

    >>> plain_text("<|en|>▁good ▁mor n ing <sos/eos> ▁&#134071;<unk>").split()
    ['good', 'morning', '𠮷', '<unk>']
    """
    if not may_be_special(text):
        return text
    text = _BYTES.sub(_decoded, text)
    parts = [_LABEL.sub(_label_replacement, part) for part in _WORD_BREAK.split(text)]
    if len(parts) > 1:
        parts = ["".join(part.split()) for part in parts]
    text = _CONTINUATION_MARK.sub("", " ".join(parts))
    text = _VARIANT.sub(r"\1", text)
    text = _UNKNOWN.sub("<unk>", text)
    text = _MARKER.sub(lambda marker: f" {marker[0].lower()} ", text)
    return _ESCAPE.sub(lambda escape: html.unescape(escape[0]), text)


@lru_cache(maxsize=1 << 16)
def plain_word(word: str) -> str:
    """The `plain_text` of one word, without spaces. A word that is only a label is kept, so that none disappears."""
    return "".join(plain_text(word).split()) or word
