"""Real tokenizers of each kind, trained on the model-written sample, each with its own library's way to cut text."""

import io
import json
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import sentencepiece
from tokenizers import Tokenizer

KINDS = ("bytes", "sentencepiece", "characters")
_MORE = "0123456789,.%:-？ kgWiFDepLarn勉強安買本当三人場広駅前公園円一つ開図書館温〜・ジョンミ"


class Made(NamedTuple):
    path: Path
    labels: list[str]
    cut: Callable[[str], list[str]]
    join: Callable[[list[str]], str]

    @property
    def pieces(self):
        return set(self.labels)


def _byte_pairs(text, folder):
    """As Whisper's: bytes, written as characters, and the commonest pairs."""
    printable = [*range(33, 127), *range(161, 173), *range(174, 256)]
    others = [byte for byte in range(256) if byte not in printable]
    letters = {byte: chr(byte) for byte in printable} | {byte: chr(256 + n) for n, byte in enumerate(others)}
    spelled = [letters[byte] for byte in text.replace("\n", "").encode()]
    merges = [pair for pair, _ in Counter(pairwise(spelled)).most_common(150)]
    labels = [*letters.values(), *map("".join, merges), "<|endoftext|>"]
    flags = dict.fromkeys(("single_word", "lstrip", "rstrip", "normalized"), False)
    byte_level = {"type": "ByteLevel", "add_prefix_space": False, "trim_offsets": True, "use_regex": True}
    stored = {
        "version": "1.0",
        "added_tokens": [{"id": len(labels) - 1, "content": labels[-1], "special": True, **flags}],
        "pre_tokenizer": byte_level,
        "decoder": byte_level,
        "model": {"type": "BPE", "vocab": {label: n for n, label in enumerate(labels)}, "merges": merges},
    }
    (folder / "tokenizer.json").write_text(json.dumps(stored))
    real = Tokenizer.from_file(str(folder / "tokenizer.json"))
    real = real.compile() if hasattr(real, "compile") else real
    return Made(
        folder / "tokenizer.json",
        labels,
        lambda text: [labels[number] for number in real.encode(text).ids],
        lambda pieces: real.decode(list(map(labels.index, pieces))),
    )


def _sentencepiece(text, folder):
    model = io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(text.splitlines()),
        model_writer=model,
        vocab_size=500,
        character_coverage=1,
        minloglevel=2,
    )
    (folder / "pieces.model").write_bytes(model.getvalue())
    real = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
    labels = real.id_to_piece(list(range(real.get_piece_size())))
    return Made(folder / "pieces.model", labels, lambda text: real.encode(text, out_type=str), real.decode)


def _characters(text, folder):
    labels = ["<blk>", "|", *sorted(set("".join(text.split())))]
    (folder / "tokens.txt").write_text("".join(f"{label} {n}\n" for n, label in enumerate(labels)), "utf-8")
    return Made(folder / "tokens.txt", labels, lambda text: list(text.replace(" ", "|")), "".join)


def made(kind, sample, folder):
    text = "\n".join([*((sample / name).read_text("utf-8") for name in ("text.txt", "spoken.txt")), _MORE])
    kana = "".join(map(chr, range(ord("ぁ"), ord("ん") + 1)))
    text = f"{text}\n{kana}\n".replace("|", "")
    return dict(zip(KINDS, (_byte_pairs, _sentencepiece, _characters), strict=True))[kind](text, folder)
