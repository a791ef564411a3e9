"""A Japanese utterance's words: as its spaces split it, and as the analyser splits what is scored of it."""

import re
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise

from lmtools.corpus.normalise import normalise
from lmtools.evaluation.alignment import DELETION, INSERTION, align
from lmtools.evaluation.lattice import PAUSE, Lattice, Unit
from lmtools.evaluation.notation import Token, lattice_of, read_line, runs_in
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import entry_of, parse_line
from lmtools.symbols import UNK

# All but letters, numerals, and the signs that are read aloud.
_PUNCTUATION = re.compile(r"[^\w＋＆＃＝×÷＄¥€£]|[_＿]")
# Normalised letters are in full width.
_WIDE_UPPER = {ord(letter) + 0xFEE0: ord(letter.upper()) + 0xFEE0 for letter in string.ascii_lowercase}
_AT_BRACKETS = re.compile(r"(?<!\d)(?=[(（])|(?<=[)）])")
_DIGIT = r"[\d〇一二三四五六七八九]"
_NUMBER = re.compile("[〇零一二三四五六七八九十百千万億兆点]+")
_SPACE_IN_NUMBER = re.compile(rf"{_DIGIT}[.,．，]? {_DIGIT}")
_SPACE_IN_LATIN = re.compile("[Ａ-Ｚ] [Ａ-Ｚ]")
_PARTICLES = ("助詞", "助動詞")
# No dictionary's word is longer than this many of the analyser's.
_MOST_WORDS_IN_ONE = 5


def _scored_text(text: str) -> str:
    return _PUNCTUATION.sub("", normalise(text)).translate(_WIDE_UPPER)


_scored_piece = lru_cache(maxsize=1 << 16)(_scored_text)


def _analyse(text: str) -> list[Entry]:
    return [entry_of(morpheme) for morpheme in parse_line(text).split("\t") if morpheme]


def _is_text(piece: Unit) -> bool:
    return piece.kind in ("plain", "optional")


def _meets(pattern: re.Pattern[str], before: str, after: str) -> bool:
    """Whether the pattern holds across the space between two pieces."""
    return pattern.search(f"{before[-2:]} {after[:1]}") is not None


def _with_optional_marked(pieces: list[Unit]) -> list[Unit]:
    """The same pieces, with what stands in brackets optional."""
    marked: list[Unit] = []
    opening = None
    for piece in pieces:
        if piece.kind != "plain":
            marked.append(piece)
            continue
        for text in filter(None, _AT_BRACKETS.split(piece.text)):
            if text.startswith(("(", "（")):
                opening = len(marked)
            marked.append(Unit(text))
            if text.endswith((")", "）")) and opening is not None:
                marked[opening:] = [
                    Unit(inner.text, "optional") if _is_text(inner) else inner for inner in marked[opening:]
                ]
                opening = None
    return marked


def _normalised_together(texts: list[str], *, joins_digits: bool) -> list[str]:
    """Normalise pieces as one text, since `3 . 5 %` is one number, and give each piece its share of the result."""
    joined = texts[:1]
    for before, after in pairwise(texts):
        stays_apart = not joins_digits and _meets(_SPACE_IN_NUMBER, before, after)
        joined.append(f" {after}" if stays_apart else after)
    whole = _scored_text("".join(joined))
    alone = list(map(_scored_piece, texts))
    if "".join(alone) == whole:
        return alone

    owners = (number for number, text in enumerate(alone) for _ in text)
    characters = iter(whole)
    shares = [""] * len(texts)
    owner = 0
    for move in align("".join(alone), whole).tolist():
        if move != INSERTION:
            owner = next(owners)
        if move != DELETION:
            shares[owner] += next(characters)
    return shares


@dataclass
class _Evidence:
    """How an utterance's spaces compare with the analyser's words."""

    pieces: int = 0
    words: int = 0
    particles: int = 0
    attached_particles: int = 0
    has_phrase: bool = False

    def add(self, piece: str, entries: list[Entry], *, starts_word: bool) -> None:
        """Take in a piece, with the analyser's words that start in it."""
        is_particle = [entry.pos in _PARTICLES for entry in entries]
        # A number is one word to most dictionaries. Among errors, the analyser cuts up words that it knows.
        if len(entries) > starts_word and (_NUMBER.fullmatch(piece) or len(_analyse(piece)) == 1):
            is_particle = is_particle[:starts_word]
        self.pieces += 1
        self.words += len(is_particle)
        self.particles += sum(is_particle)
        self.attached_particles += sum(is_particle[starts_word:])
        self.has_phrase |= len(is_particle) > _MOST_WORDS_IN_ONE

    @property
    def shows_words(self) -> bool:
        """Every dictionary parts most particles from their words, and spaces at pauses or phrases do not."""
        if self.has_phrase or self.words >= max(2 * self.pieces, 1):
            return False
        return 2 * self.attached_particles < max(self.particles, 1)


class _Passage:
    """Pieces of text that are normalised and analysed together, with the pauses and fillers between them."""

    def __init__(self, pieces: list[Unit], *, joins_digits: bool) -> None:
        pieces = _with_optional_marked(pieces)
        texts = [piece.text for piece in pieces if _is_text(piece)]
        shares = iter(_normalised_together(texts, joins_digits=joins_digits))
        pieces = [Unit(next(shares), piece.kind) if _is_text(piece) else piece for piece in pieces]
        self.written = [piece for piece in pieces if piece.text or piece == PAUSE]
        self._texts = list(filter(_is_text, self.written))
        entries = _analyse("".join(piece.text for piece in self._texts))
        starts = accumulate((len(entry.surface) for entry in entries), initial=0)
        self._entries_by_start = dict(zip(starts, entries, strict=False))

    def _starts_within(self, start: int, piece: Unit) -> list[int]:
        return [place for place in range(start, start + len(piece.text)) if place in self._entries_by_start]

    def add_to(self, evidence: _Evidence) -> None:
        """Compare each piece with the analyser's words."""
        start = 0
        for piece in self._texts:
            entries = [self._entries_by_start[place] for place in self._starts_within(start, piece)]
            evidence.add(piece.text, entries, starts_word=start in self._entries_by_start)
            start += len(piece.text)

    def analysed(self) -> list[Unit]:
        """The analyser's words. A pause or a filler goes after the word in which it stands."""
        words: list[Unit] = []
        start = last = 0
        for piece in self.written:
            if not _is_text(piece):
                words.append(piece)
                continue
            cuts = [place - start for place in self._starts_within(start, piece)]
            first, *rest = (piece.text[left:right] for left, right in pairwise([0, *cuts, None]))
            if first and start and _continues(words[last], piece):
                words[last] = Unit(words[last].text + first, piece.kind)
            elif first:
                rest.insert(0, first)
            if rest:
                words += [Unit(text, piece.kind) for text in rest]
                last = len(words) - 1
            start += len(piece.text)
        return words


def _continues(word: Unit, piece: Unit) -> bool:
    """Whether a word may reach into the next piece. Brackets end it, and so does a space between Latin words."""
    return word.kind == piece.kind and not _meets(_SPACE_IN_LATIN, word.text, piece.text)


def _passages(tokens: list[Token], *, with_fillers: bool) -> Iterator[tuple[list[Unit], list[Unit]]]:
    """The pieces of each passage, and the word that ends it and stays whole: `<unk>`, or a scored filler."""
    pieces: list[Unit] = []
    for token in tokens:
        if token.role == "word":
            pieces.append(Unit(token.text))
        elif token.role == "pause":
            pieces += [Unit(token.text), PAUSE]
        elif token.role == "fragment" or (token.role == "filler" and not with_fillers):
            pieces.append(Unit(_scored_piece(token.text), "unscored"))
        elif _scored_piece(token.text):
            yield pieces, [Unit(UNK if token.role == "unknown" else _scored_piece(token.text))]
            pieces = []
    yield pieces, []


@dataclass(frozen=True)
class Reading:
    """An utterance's normalised words, without punctuation.

    Attributes:
        written: As its spaces split it.
        analysed: As the analyser splits it, without seeing its spaces, punctuation or unscored fillers.
        is_split: Whether its spaces stand between words, in the units of any dictionary.
    """

    written: Lattice
    analysed: Lattice
    is_split: bool


def _reading(tokens: Sequence[str], *, with_fillers: bool, joins_digits: bool) -> Reading:
    evidence = _Evidence()
    written: list[list[Unit]] = []
    analysed: list[list[Unit]] = []
    for run in runs_in(tokens):
        written.append([])
        analysed.append([])
        for pieces, whole_words in _passages(run, with_fillers=with_fillers):
            passage = _Passage(pieces, joins_digits=joins_digits)
            passage.add_to(evidence)
            written[-1] += passage.written + whole_words
            analysed[-1] += passage.analysed() + whole_words
    return Reading(lattice_of(tokens, written), lattice_of(tokens, analysed), evidence.shows_words)


def readings_of(tokens: Sequence[str], *, with_fillers: bool) -> list[Reading]:
    """Normalise and split an utterance.

    Args:
        tokens: From `tokens_of`, or a decoder's words.
        with_fillers: Whether fillers are scored.

    Returns:
        One reading; or two if spaces stand between digits, since `1 2` is two numbers or else twelve.
    """
    readings = [_reading(tokens, with_fillers=with_fillers, joins_digits=False)]
    texts = [token.text for token in read_line(tokens) if token.role == "word"]
    if _SPACE_IN_NUMBER.search(" ".join(texts)):
        readings.append(_reading(tokens, with_fillers=with_fillers, joins_digits=True))
    return readings
