"""Normalising a Japanese utterance and splitting it into words, both at its spaces and with the analyser.

A piece is the text between two spaces.
"""

import re
from bisect import bisect, bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from itertools import accumulate, chain, groupby, pairwise

from lmtools.corpus.normalise import normalise
from lmtools.evaluation.error_rates.alignment import DELETION, INSERTION, align
from lmtools.evaluation.error_rates.lattice import PAUSE_UNIT, Alternatives, ScoredUnit, WordNetwork, units_in
from lmtools.evaluation.error_rates.notation import Token, network_of, runs_in
from lmtools.morphology.mecab import entry_of, parse_line
from lmtools.runtime.memo import Memo
from lmtools.symbols import UNK

# All but letters, numerals, and the signs that are read aloud.
_PUNCTUATION = re.compile(r"[^\w＋＆＃＝×÷＄¥€£]|[_＿]")
# Normalised letters are in full width.
_SMALL_LETTERS = re.compile("[ａ-ｚ]+")
_BRACKET = re.compile("[()（）]")
_AT_BRACKETS = re.compile(r"(?<!\d)(?=[(（])|(?<=[)）])")
_DIGIT = r"[\d〇一二三四五六七八九]"
_NUMBER = re.compile("[〇零一二三四五六七八九十百千万億兆点]+")
_SPACE_IN_NUMBER = re.compile(rf"{_DIGIT}[.,．，]? {_DIGIT}")
_TEXT_KINDS = ("plain", "optional")
_PARTICLES = ("助詞", "助動詞")
# No dictionary's word is longer than this many of the analyser's.
_MAX_WORDS_IN_ONE = 5


def scored_text(text: str) -> str:
    """The characters that are scored: the text normalised, in capitals, and without punctuation or spaces."""
    return _SMALL_LETTERS.sub(lambda found: found[0].upper(), _PUNCTUATION.sub("", normalise(text)))


_scored_piece = lru_cache(maxsize=1 << 16)(scored_text)


def _morphemes(text: str) -> list[str]:
    return list(filter(None, parse_line(text).split("\t")))


_unit = lru_cache(maxsize=1 << 16)(ScoredUnit)
_LENGTHS: Memo[str, int] = Memo(lambda morpheme: len(morpheme.partition(" ")[0]))
_IS_PARTICLE: Memo[str, bool] = Memo(lambda morpheme: entry_of(morpheme).pos in _PARTICLES)
# A number is one word to most dictionaries. Beside errors, the analyser splits words that it knows in isolation.
_IS_ONE_WORD: Memo[str, bool] = Memo(
    lambda piece: bool(_NUMBER.fullmatch(piece)) or len(_morphemes(piece)) == 1
)


def _with_optional_marked(pieces: list[ScoredUnit]) -> list[ScoredUnit]:
    """The pieces, with those in round brackets marked optional."""
    if not _BRACKET.search("".join([piece.text for piece in pieces])):
        return pieces
    marked: list[ScoredUnit] = []
    opening = None
    for piece in pieces:
        if piece.kind != "plain":
            marked.append(piece)
            continue
        for text in filter(None, _AT_BRACKETS.split(piece.text)):
            if text.startswith(("(", "（")):
                opening = len(marked)
            marked.append(ScoredUnit(text))
            if text.endswith((")", "）")) and opening is not None:
                marked[opening:] = [
                    ScoredUnit(inner.text, "optional") if inner.kind in _TEXT_KINDS else inner
                    for inner in marked[opening:]
                ]
                opening = None
    return marked


def _normalised_together(texts: list[str], *, joins_digits: bool) -> str:
    """Normalise pieces as one text, since `3 . 5 %` is one number."""
    if joins_digits or not _SPACE_IN_NUMBER.search(" ".join(texts)):
        return scored_text("".join(texts))
    joined = texts[:1]
    for before, after in pairwise(texts):
        stays_apart = _SPACE_IN_NUMBER.search(f"{before[-2:]} {after[:1]}")
        joined.append(f" {after}" if stays_apart else after)
    return scored_text("".join(joined))


def _normalised_pieces(texts: list[str], whole: str) -> list[str]:
    """Divide `whole`, the joint normalisation of the pieces `texts`, among those pieces."""
    if len(texts) == 1:
        return [whole]
    alone = list(map(_scored_piece, texts))
    if "".join(alone) == whole:
        return alone

    owners = (number for number, text in enumerate(alone) for _ in text)
    characters = iter(whole)
    normalised = [""] * len(texts)
    owner = 0
    for move in align("".join(alone), whole).tolist():
        if move != INSERTION:
            owner = next(owners)
        if move != DELETION:
            normalised[owner] += next(characters)
    return normalised


@dataclass
class _SpacingEvidence:
    """How an utterance's spaces compare with the analyser's words.

    `leading` are the morphemes that start a piece, and `attached` those that start inside one. `has_phrase` says that
    some piece has too many morphemes to be one word.
    """

    pieces: int = 0
    leading: list[str] = field(default_factory=list)
    attached: list[str] = field(default_factory=list)
    has_phrase: bool = False

    @property
    def separates_words(self) -> bool:
        """Whether spaces separate words, and not phrases. Any dictionary splits off most particles."""
        if self.has_phrase or len(self.leading + self.attached) >= max(2 * self.pieces, 1):
            return False
        attached_particles = sum(_IS_PARTICLE.each(self.attached))
        return not attached_particles or attached_particles < sum(_IS_PARTICLE.each(self.leading))


class _Passage:
    """Pieces of text that are normalised and analysed together, with the pauses and fillers between them."""

    def __init__(self, pieces: list[ScoredUnit], *, joins_digits: bool) -> None:
        self.pieces = _with_optional_marked(pieces)
        self._texts = [piece.text for piece in self.pieces if piece.kind in _TEXT_KINDS]
        self.text = _normalised_together(self._texts, joins_digits=joins_digits)

    @cached_property
    def written(self) -> list[ScoredUnit]:
        normalised = iter(_normalised_pieces(self._texts, self.text))
        pieces = [
            _unit(next(normalised), piece.kind) if piece.kind in _TEXT_KINDS else piece
            for piece in self.pieces
        ]
        return [piece for piece in pieces if piece.text or piece == PAUSE_UNIT]

    def _placed_pieces(self) -> tuple[list[ScoredUnit], list[int]]:
        """The pieces that make up `text`, and the offset of each."""
        pieces = [piece for piece in self.written if piece.kind in _TEXT_KINDS]
        return pieces, list(accumulate([len(piece.text) for piece in pieces], initial=0))

    @cached_property
    def _morphemes_by_start(self) -> dict[int, str]:
        morphemes = _morphemes(self.text)
        return dict(zip(accumulate(_LENGTHS.each(morphemes), initial=0), morphemes, strict=False))

    def add_to(self, evidence: _SpacingEvidence) -> None:
        pieces, starts = self._placed_pieces()
        word_at = self._morphemes_by_start
        evidence.pieces += len(pieces)
        evidence.leading += [word_at[start] for start in starts if start in word_at]
        for begun, inner_starts in groupby(sorted(word_at.keys() - starts), partial(bisect, starts)):
            if not _IS_ONE_WORD[pieces[begun - 1].text]:
                attached = [word_at[start] for start in inner_starts]
                evidence.attached += attached
                evidence.has_phrase |= len(attached) + (starts[begun - 1] in word_at) > _MAX_WORDS_IN_ONE

    def analysed(self) -> list[ScoredUnit]:
        """The analyser's words. A pause or a filler goes after the word in which it stands."""
        pieces, starts = self._placed_pieces()
        junctions = zip(starts[1:], pairwise(pieces), strict=False)
        breaks = [start for start, pair in junctions if not _continues(*pair)]
        cuts = sorted({*self._morphemes_by_start, *breaks, len(self.text)})
        words: list[ScoredUnit] = []
        end = first = 0
        for piece in self.written:
            if piece.kind not in _TEXT_KINDS:
                words.append(piece)
                continue
            end += len(piece.text)
            last = bisect_left(cuts, end)
            words += [
                _unit(self.text[left:right], piece.kind) for left, right in pairwise(cuts[first : last + 1])
            ]
            first = last
        return words


def _continues(before: ScoredUnit, after: ScoredUnit) -> bool:
    """Whether a word may reach into the next piece. Brackets end it, and so does a space between Latin words."""
    are_latin = "Ａ" <= before.text[-1] <= "Ｚ" and "Ａ" <= after.text[0] <= "Ｚ"
    return before.kind == after.kind and not are_latin


def _passages(
    tokens: list[Token], *, with_fillers: bool
) -> Iterator[tuple[list[ScoredUnit], list[ScoredUnit]]]:
    """The pieces of each passage, and the word that ends it and is never split: `<unk>` or a scored filler."""
    pieces: list[ScoredUnit] = []
    for token in tokens:
        if token.role == "word":
            pieces.append(_unit(token.text))
        elif token.role == "pause":
            pieces += [ScoredUnit(token.text), PAUSE_UNIT]
        elif token.role == "fragment" or (token.role == "filler" and not with_fillers):
            pieces.append(ScoredUnit(_scored_piece(token.text), "unscored"))
        elif _scored_piece(token.text):
            yield pieces, [ScoredUnit(UNK if token.role == "unknown" else _scored_piece(token.text))]
            pieces = []
    yield pieces, []


class NormalisedUtterance:
    """An utterance's normalised text, without punctuation. Each split into words is made when first needed."""

    def __init__(
        self, tokens: Sequence[str], runs: list[list[Token]], *, with_fillers: bool, joins_digits: bool
    ) -> None:
        self.tokens = tokens
        self._runs = [
            [
                (_Passage(pieces, joins_digits=joins_digits), whole)
                for pieces, whole in _passages(run, with_fillers=with_fillers)
            ]
            for run in runs
        ]

    def text(self) -> str:
        """The characters of all its alternatives, without its unscored fillers."""
        passages = chain.from_iterable(self._runs)
        return "".join([passage.text + (whole[0].text if whole else "") for passage, whole in passages])

    def optional_characters(self) -> str:
        """The characters of its unscored fillers, optional words and alternatives."""
        items: WordNetwork = [
            piece for passage, _ in self._runs[0] for piece in passage.pieces if piece.kind != "plain"
        ]
        # Only a filler is normalised before the pieces are.
        if len(self._runs) > 1 or any(piece.kind == "optional" for piece in units_in(items)):
            items = [item for item in self.written if isinstance(item, Alternatives) or item.kind != "plain"]
        return "".join([piece.text for piece in units_in(items)])

    def _network(self, words_of: Callable[[_Passage], list[ScoredUnit]]) -> WordNetwork:
        runs = [[word for passage, whole in run for word in words_of(passage) + whole] for run in self._runs]
        return network_of(self.tokens, runs)

    @cached_property
    def written(self) -> WordNetwork:
        """The words between its spaces."""
        return self._network(lambda passage: passage.written)

    @cached_property
    def analysed(self) -> WordNetwork:
        """The words that the analyser finds, without seeing the spaces, punctuation or unscored fillers."""
        return self._network(_Passage.analysed)

    @cached_property
    def is_split(self) -> bool:
        """Whether its spaces stand between words, in the units of any dictionary."""
        evidence = _SpacingEvidence()
        for passage, _ in chain.from_iterable(self._runs):
            passage.add_to(evidence)
        return evidence.separates_words


def normalised_forms(tokens: Sequence[str], *, with_fillers: bool) -> list[NormalisedUtterance]:
    """The utterance normalised: in one form, or in two if it has spaces between digits, as `1 2` may be twelve."""
    runs = runs_in(tokens)
    forms = [NormalisedUtterance(tokens, runs, with_fillers=with_fillers, joins_digits=False)]
    texts = [" ".join([token.text for token in run if token.role == "word"]) for run in runs]
    if any(map(_SPACE_IN_NUMBER.search, texts)):
        forms.append(NormalisedUtterance(tokens, runs, with_fillers=with_fillers, joins_digits=True))
    return forms
