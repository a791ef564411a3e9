"""The openly licensed texts of the `everyday` model. lmtools/ngram/data/NOTICE credits them."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import wordfreq

from corpora import jsut
from corpora.repositories import Repository

CHAT = Repository(
    "nu-dialogue/real-persona-chat",
    "28d0b6b3865b29cabc26c230a2db37cdf315e937",
    ("real_persona_chat/dialogues",),
)
FILM_CHAT = Repository("ku-nlp/RecomMind", "62c05b2f1b1ddf66f9ae0ea735109c4299ff20f2", ("dialogues",))
HOTEL_CHAT = Repository(
    "megagonlabs/asdc", "f37d6575c73602adcb8ae3687520726793baa672", ("data/main/dialog/json",)
)
MEETINGS = Repository(
    "tsuruoka-lab/AMI-Meeting-Parallel-Corpus",
    "3f72877bf50b8ca83df79eb8d729e2dd5d79bea5",
    ("dev.json", "test.json"),
)
WIKIPEDIA_LEADS = Repository(
    "ku-nlp/WikipediaAnnotatedCorpus", "7d87af5ebb4ddb5aca5b6b99f00d66cfa239c570", ("org",)
)
JGLUE = Repository(
    "yahoojapan/JGLUE",
    "6f071c09316baae89c3d083a90985b4b1cb9968c",
    ("datasets/jsquad-v1.3/valid-v1.3.json", "datasets/jcommonsenseqa-v1.3/train-v1.3.json"),
)

_MASKED_NAME = re.compile("[＊*<>＜＞〈〉]")
_SENTENCE = re.compile("[^。！？!?]+[。！？!?]*")
# Typed laughter, faces and brackets are not said.
_NOT_SAID = re.compile(
    r"[（(][^（()）]*[）)]|(?<![A-Za-zＡ-ｚ])[wｗ]+(?![A-Za-zＡ-ｚ])|笑+(?![ぁ-ゖ一-鿿])|[〜～]"
)
_JAPANESE_WORD = re.compile("[ぁ-ゖァ-ヺー一-鿿々]+")
# The commonest words are in the other texts, and many are endings that cannot be analysed alone.
_LISTED_RANKS = slice(1000, 70_000)
_WORDS_IN_A_LINE = 200


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text("utf-8"))


def as_said(turn: str) -> str:
    """A typed turn without what nobody says, and without each sentence that holds a masked name."""
    sentences = _SENTENCE.findall(_NOT_SAID.sub("", "。".join(turn.splitlines())))
    return "".join(sentence for sentence in sentences if not _MASKED_NAME.search(sentence))


def _turns(repository: Repository, downloads: Path) -> Iterator[str]:
    for path in sorted((repository.get(downloads) / repository.files[0]).rglob("*.json")):
        for turn in _read_json(path)["utterances"]:
            yield as_said(turn["text"])


def chat(downloads: Path) -> Iterator[str]:
    """Each turn of the typed dialogues."""
    for repository in (CHAT, FILM_CHAT, HOTEL_CHAT):
        yield from _turns(repository, downloads)


def meetings(downloads: Path) -> Iterator[str]:
    """Each sentence of the translated meetings."""
    for name in MEETINGS.files:
        for meeting in _read_json(MEETINGS.get(downloads) / name):
            yield from (sentence["ja_sentence"] for sentence in meeting["conversation"])


def _lead_sentences(lines: list[str]) -> Iterable[str]:
    """A header stands before each sentence, and says if it is only what a bracket held."""
    return (text for header, text in zip(lines[::2], lines[1::2], strict=True) if "括弧始" not in header)


def prose(downloads: Path) -> Iterator[str]:
    """Paragraphs of Wikipedia, JSUT's sentences, and questions of common sense."""
    for path in sorted((WIKIPEDIA_LEADS.get(downloads) / "org").rglob("*.org")):
        yield "".join(_lead_sentences(path.read_text("utf-8").splitlines()))
    articles, questions = (JGLUE.get(downloads) / name for name in JGLUE.files)
    for article in _read_json(articles)["data"]:
        yield from (paragraph["context"].partition("[SEP]")[2] for paragraph in article["paragraphs"])
    yield from (json.loads(line)["question"] for line in questions.read_text("utf-8").splitlines())
    yield from (jsut.TEXT.get(downloads) / jsut.TEXT.files[0]).read_text("utf-8").splitlines()


def word_list() -> Iterator[str]:
    """Lines in which each word stands as often as wordfreq says, from Wikipedia, subtitles and the web."""
    shares = wordfreq.get_frequency_dict("ja", "large")
    ranked = sorted(filter(_JAPANESE_WORD.fullmatch, shares), key=lambda word: (-shares[word], word))
    words = ranked[_LISTED_RANKS]
    repeated = [word for word in words for _ in range(round(shares[word] / shares[words[-1]]))]
    for first in range(0, len(repeated), _WORDS_IN_A_LINE):
        yield "、".join(repeated[first : first + _WORDS_IN_A_LINE])
