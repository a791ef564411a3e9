"""Recognisers' tokenizers. Each is made from its file's content, and raises an error if that is not its kind."""

import json
import re
from collections import Counter
from collections.abc import Collection, Sequence

from lmtools.corpus.limits import MAX_WORD_BYTES
from lmtools.symbols import MARKERS

_SPACE = re.compile(r"\s")
# Such as <blk>, [PAD] and Kaldi's #0.
_SPECIAL = re.compile(r"<(?!space>)\S+>|\[\w+\]|#[0-9]+")
_WORD_BOUNDARIES = (" ", "▁", "|", "<space>")
_NUMBERED = re.compile(r"(.+)[ \t]([0-9]{1,7}) *")


def _words(labels: Sequence[str], special: Collection[int]) -> list[str]:
    """Each token as an ARPA word, or "" if it is special or too long. White space is escaped, as in `&#32;`."""
    words = [_SPACE.sub(lambda space: f"&#{ord(space[0])};", label) for label in labels]
    return [
        "" if number in special or word in MARKERS or len(word.encode()) > MAX_WORD_BYTES else word
        for number, word in enumerate(words)
    ]


def _by_id(ids: dict[str, int]) -> list[str]:
    if (
        len(set(ids.values())) < len(ids)
        or not 0 <= min(ids.values()) <= max(ids.values()) < 2 * len(ids) + 1000
    ):
        raise ValueError("its token ids are repeated, negative or far too large")
    labels = [""] * (max(ids.values()) + 1)
    for label, number in ids.items():
        labels[number] = label
    return labels


class HuggingFace:
    def __init__(self, content: bytes) -> None:
        from tokenizers import Tokenizer

        tokenizer = Tokenizer.from_str(
            json.dumps(json.loads(content) | {"padding": None, "truncation": None})
        )
        # tokenizers 1.0 has other names than the versions before it.
        if hasattr(tokenizer, "compile"):
            tokenizer = tokenizer.compile()
            added = tokenizer.added_tokens.items()
        else:
            added = tokenizer.get_added_tokens_decoder().items()
        self._encode = getattr(tokenizer, "encode_batch_fast", tokenizer.encode_batch)
        self.labels = _by_id(tokenizer.get_vocab())
        # Whisper does not mark its timestamps as special.
        special = {number for number, token in added if token.special or _SPECIAL.fullmatch(token.content)}
        self.words = _words(self.labels, special)

    def encode(self, texts: list[str]) -> list[Sequence[int]]:
        return [each.ids for each in self._encode(texts, add_special_tokens=False)]


class SentencePiece:
    def __init__(self, content: bytes) -> None:
        from sentencepiece import SentencePieceProcessor

        self._processor = processor = SentencePieceProcessor(model_proto=content)
        numbers = range(processor.get_piece_size())
        self.labels: list[str] = processor.id_to_piece(list(numbers))
        special = {
            number
            for number in numbers
            if processor.is_control(number) or processor.is_unknown(number) or self.labels[number] == "<blk>"
        }
        self.words = _words(self.labels, special)

    def encode(self, texts: list[str]) -> list[Sequence[int]]:
        return list(self._processor.encode(texts, num_threads=1))


def _listed(text: str) -> list[str]:
    if re.match(r'\s*[{\[]\s*"', text):
        stored = json.loads(text)
        if isinstance(stored, dict) and not all(type(number) is int for number in stored.values()):
            raise ValueError("the JSON should give each token its number")
        return _by_id(stored) if isinstance(stored, dict) else list(stored)
    lines = text.rstrip("\n").split("\n")
    numbered = [found for found in map(_NUMBERED.fullmatch, lines) if found]
    if 2 * len(numbered) > len(lines):
        malformed = [line for line in lines if line.strip() and not _NUMBERED.fullmatch(line)]
        labels = _by_id({found[1]: int(found[2]) for found in numbered})
    else:
        malformed = [
            line
            for line in lines
            if len(line.split()) > 1 or len(line) > 40 or re.search("[ぁ-ゖ]{2}。", line)
        ]
        labels = lines
    if malformed:
        raise ValueError(
            f"line {lines.index(malformed[0]) + 1} is no token, or differs in form from the others"
        )
    return labels


class TokenList:
    """A tokenizer from tokens.txt or vocab.json. It takes the longest match, which is exact for characters."""

    def __init__(self, content: bytes) -> None:
        self.labels = _listed(content.decode())
        if any(label and count > 1 for label, count in Counter(self.labels).items()):
            raise ValueError("a token is listed twice")
        special = {number for number, label in enumerate(self.labels) if _SPECIAL.fullmatch(label)}
        self.words = _words(self.labels, special)
        self._ids = {label: number for number, label in enumerate(self.labels) if self.words[number]}
        longer = [label for label in self._ids if len(label) > 1 and label != "<space>"]
        if any(label.startswith(("▁", "Ġ", "##")) for label in longer):
            raise ValueError(
                "the list has subword pieces, but no rules to split text into them; give tokenizer.json or the .model"
            )
        if 4 * len(longer) > 3 * len(self._ids):
            raise ValueError("few of its tokens are characters; a list of words is for --closed-vocab")
        boundary = next((sign for sign in _WORD_BOUNDARIES if sign in self._ids), None)
        self._space = " " if boundary else ""
        if boundary:
            self._ids[" "] = self._ids[boundary]
        self._token = re.compile("|".join([*map(re.escape, sorted(longer, key=len, reverse=True)), "."]))
        # If the list has a letter in only one case, the other case gets the same id.
        self._ids |= {
            label.swapcase(): number
            for label, number in self._ids.items()
            if label.swapcase() not in self._ids
        }

    def encode(self, texts: list[str]) -> list[Sequence[int]]:
        tokens = (self._token.findall(self._space.join(text.split())) for text in texts)
        # Punctuation that the list lacks is dropped, and does not count as unknown.
        kept = ([token for token in own if token in self._ids or token.isalnum()] for own in tokens)
        return [[self._ids.get(token, -1) for token in own] for own in kept]
