"""Reading and storing the files that define a decoder's tokens: a recogniser's tokenizer, or a closed vocabulary."""

import base64
import io
import json
import os
import re
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Protocol

from lmtools.corpus.text_file import TextFile
from lmtools.corpus.word_lists import read_word_list
from lmtools.errors import LmtoolsError, input_error
from lmtools.morphology.closed_vocabulary import ClosedVocabulary
from lmtools.morphology.tokenizers import HuggingFace, SentencePiece, TokenList
from lmtools.runtime.sources import Input, PathLike, as_input, is_folder, name_of, open_input, path_of
from lmtools.symbols import UNK

_KINDS: dict[str, Callable[[bytes], "Tokenizer"]] = {
    "huggingface": HuggingFace,
    "sentencepiece": SentencePiece,
    "tokens": TokenList,
    "words": ClosedVocabulary,
}
_MOST_BYTES = 256 << 20


class Tokenizer(Protocol):
    """Turns text into ids. `labels` has each id's token, and `words` its spelling in ARPA, or "" if it is special."""

    labels: list[str]
    words: list[str]

    def encode(self, texts: list[str]) -> list[Sequence[int]]:
        """The token ids of each text. What cannot be spelled gets -1, or an id whose word is ""."""


@dataclass(frozen=True)
class TokenizerFile:
    """A tokenizer's file in memory, so that it can be sent to workers and stored in a model's description."""

    kind: str
    content: bytes = field(repr=False)
    name: str = field(default="", compare=False)

    @property
    def tokenizer(self) -> Tokenizer:
        return _loaded(self)

    @property
    def is_subword(self) -> bool:
        return self.kind != "words"

    @property
    def vocabulary(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self.tokenizer.words)))

    def __repr__(self) -> str:
        return f"{self.kind}-{zlib.crc32(self.content):08x}"

    def stored(self) -> dict[str, str]:
        return {
            "kind": self.kind,
            "name": self.name,
            "content": base64.b64encode(zlib.compress(self.content)).decode(),
        }

    @classmethod
    def restore(cls, stored: dict[str, str]) -> "TokenizerFile":
        """The inverse of `stored`. Raises ValueError, LookupError or TypeError if the data is damaged."""
        unpacker = zlib.decompressobj()
        try:
            content = unpacker.decompress(base64.b64decode(stored["content"]), _MOST_BYTES)
        except zlib.error as error:
            raise ValueError(error) from None
        if stored["kind"] not in _KINDS or not unpacker.eof:
            raise ValueError("bad tokenizer")
        return cls(stored["kind"], content, str(stored["name"]))


@lru_cache(maxsize=2)
def _loaded(file: TokenizerFile) -> Tokenizer:
    try:
        tokenizer = _KINDS[file.kind](file.content)
    except ImportError:
        message = "needs the extra `tokenizers`: in lmtools' folder, pip install '.[tokenizers]'"
        raise input_error(file.name, None, message) from None
    except Exception as error:
        # The libraries raise plain exceptions.
        raise input_error(file.name, None, f"is damaged, or is no tokenizer ({str(error)[:200]})") from None
    if not any(tokenizer.words):
        raise input_error(file.name, None, "has no tokens but special ones; give the recogniser's tokenizer")
    return tokenizer


def pieces_of(file: TokenizerFile, text: str) -> list[str]:
    (ids,) = file.tokenizer.encode([text])
    return [file.tokenizer.words[number] or UNK if number >= 0 else UNK for number in ids]


def _tokenizer_in(folder: PathLike) -> Path:
    for pattern in ("tokenizer.json", "*.model", "vocab.json", "tokens.txt"):
        for path in sorted(Path(folder).glob(pattern)):
            return path
    raise input_error(folder, None, "holds no tokenizer.json, SentencePiece .model, vocab.json or tokens.txt")


def _with_added_tokens(vocabulary: str, folder: Path) -> str:
    """The text of a vocab.json, plus the tokens such as <s> that transformers keeps in either of two files by it."""
    added: dict[str, int] = {}
    for path in (folder / "added_tokens.json", folder / "tokenizer_config.json"):
        try:
            stored = json.loads(path.read_bytes()) if path.is_file() else {}
            if path.name == "tokenizer_config.json":
                stored = {
                    token["content"]: int(key)
                    for key, token in stored.get("added_tokens_decoder", {}).items()
                }
            added |= stored
        except (ValueError, LookupError, TypeError, AttributeError):
            raise input_error(path, None, "is damaged; save the tokenizer again") from None
    # A damaged vocab.json is reported when it is used.
    with suppress(ValueError, TypeError, AttributeError):
        listed = json.loads(vocabulary)
        if added.keys() - listed.keys():
            return json.dumps(added | listed, ensure_ascii=False)
    return vocabulary


def read_tokenizer(path: Input) -> TokenizerFile:
    """Read a tokenizer's file, or the best one in a folder, and detect its kind from its content."""
    path = _tokenizer_in(name_of(path)) if is_folder(path) else path
    with open_input(path) as stream:
        content = stream.read(_MOST_BYTES)
    name = os.path.basename(name_of(path))
    # A SentencePiece model starts with a piece, which starts with its text.
    if (
        content[:1] == content[2:3] == b"\n"
        and content[1:2] not in (b"\n", b"\r")
        and b"\x15" in content[:300]
    ):
        return TokenizerFile("sentencepiece", content, name)
    try:
        with TextFile(as_input(io.BytesIO(content))) as file:
            text = file.whole_text()
    except LmtoolsError:
        raise input_error(path, None, "is no tokenizer: neither text nor a SentencePiece model") from None
    is_whole = text.lstrip().startswith("{") and re.search(r'"model"\s*:\s*\{', text)
    if name == "vocab.json" and not is_whole and path_of(path):
        text = _with_added_tokens(text, Path(name_of(path)).parent)
    return TokenizerFile("huggingface" if is_whole else "tokens", text.encode(), name)


def read_closed_vocabulary(path: Input) -> TokenizerFile:
    words = read_word_list(path)
    return TokenizerFile("words", "\n".join(words).encode(), os.path.basename(name_of(path)))
