"""A reference and a hypothesis in the same words, so that only what they say differently is an error."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from lmtools.corpus.normalise import JAPANESE
from lmtools.evaluation.alignment import CORRECT, Errors
from lmtools.evaluation.lattice import (
    PASSING,
    Lattice,
    Step,
    Unit,
    best_path,
    moves_of,
    rewritten,
    scored_part,
    spelled,
)
from lmtools.evaluation.notation import literal_lattice, read_line
from lmtools.evaluation.splitting import Reading, readings_of
from lmtools.symbols import UNK

_KANA = re.compile("[ぁ-ゖァ-ヺｦ-ﾟ]")
# えー and えっと can only be fillers, while と and あの are words too.
_DRAWN_OUT = re.compile("ー|っと")


def characters_of(word: str) -> Sequence[str]:
    """The characters of a word. `<unk>` is one."""
    return [UNK] if word == UNK else word


def _character_path(reference: Lattice, hypothesis: Lattice) -> list[Step]:
    return best_path(spelled(reference, characters_of), spelled(hypothesis, characters_of))


@dataclass(frozen=True)
class Match:
    """The scored words of both sides of an utterance.

    Attributes:
        reference: What was said, with its pauses.
        hypothesis: What was recognised.
        is_japanese: Whether the two were read as Japanese.
        is_as_written: Whether the words are those between the spaces, and not the analyser's.
    """

    reference: Lattice
    hypothesis: Lattice
    is_japanese: bool
    is_as_written: bool

    @cached_property
    def word_steps(self) -> list[Step]:
        """The alignment of the words."""
        return best_path(self.reference, self.hypothesis)

    @cached_property
    def word_errors(self) -> Errors:
        """Its counts."""
        return Errors.of(moves_of(self.word_steps))

    def character_steps(self) -> list[Step]:
        """Align the characters. An optional word that is left out has none."""
        return _character_path(self.reference, self.hypothesis)


class _Stretch(NamedTuple):
    """Both sides' words from one boundary that they share to the next, and whether their characters agree."""

    said: list[Unit]
    heard: list[Unit]
    agrees: bool

    @property
    def is_split_otherwise(self) -> bool:
        return self.agrees and [word.text for word in self.said] != [word.text for word in self.heard]

    @property
    def is_marked_otherwise(self) -> bool:
        is_unscored = {word.kind == "unscored" for word in self.said + self.heard}
        return self.agrees and len(is_unscored) > 1


def _stretches(reference: Lattice, hypothesis: Lattice) -> Iterator[_Stretch]:
    """Align the characters, and cut wherever both sides are between words."""

    def unless_doubtful(word: Unit) -> Lattice:
        return [] if word.kind == "unscored" and not _DRAWN_OUT.search(word.text) else [word]

    said: list[Unit] = []
    heard: list[Unit] = []
    agrees = True
    in_said_word = in_heard_word = False
    for step in _character_path(reference, rewritten(hypothesis, unless_doubtful)):
        if step.move == PASSING:
            continue
        agrees &= step.move == CORRECT
        if step.said:
            in_said_word = step.said.ends is None
            said += [step.said.ends] if step.said.ends else []
        if step.heard:
            in_heard_word = step.heard.ends is None
            heard += [step.heard.ends] if step.heard.ends else []
        if not (in_said_word or in_heard_word):
            yield _Stretch(said, heard, agrees)
            said, heard, agrees = [], [], True


def _in_words_of_reference(hypothesis: Lattice, stretches: Sequence[_Stretch]) -> Lattice:
    """Where the hypothesis says what the reference says, it takes the reference's words and fillers."""
    if not any(stretch.is_split_otherwise or stretch.is_marked_otherwise for stretch in stretches):
        return hypothesis
    return [word for stretch in stretches for word in (stretch.said if stretch.agrees else stretch.heard)]


def _match_readings(said: Reading, heard: Reading, *, keeps_spaces: bool) -> Match:
    is_as_written = keeps_spaces and said.is_split and heard.is_split
    reference = said.written if is_as_written else said.analysed
    hypothesis = heard.written if is_as_written else heard.analysed
    stretches = [] if reference == hypothesis else list(_stretches(reference, hypothesis))
    if is_as_written and any(stretch.is_split_otherwise for stretch in stretches):
        return _match_readings(said, heard, keeps_spaces=False)
    hypothesis = _in_words_of_reference(hypothesis, stretches)
    return Match(
        scored_part(reference), scored_part(hypothesis), is_japanese=True, is_as_written=is_as_written
    )


def _character_errors(match: Match) -> int:
    return Errors.of(moves_of(match.character_steps())).errors


def _has_japanese(tokens: Sequence[str]) -> bool:
    return any(JAPANESE.search(token.text) for token in read_line(tokens))


class References:
    """What was said in each utterance, ready to be matched with any hypothesis."""

    def __init__(self, tokens: Mapping[str, list[str]], *, with_fillers: bool) -> None:
        """Tell the language.

        Args:
            tokens: Each utterance's tokens, by its id.
            with_fillers: Whether fillers are scored.
        """
        self.tokens = tokens
        self._with_fillers = with_fillers
        self._readings: dict[str, list[Reading]] = {}
        text = "".join("".join(line) for line in tokens.values())
        kanji = "".join(set(JAPANESE.findall(text)))
        # Chinese has no kana, and has characters that Japanese does not use.
        self._is_chinese = not _KANA.search(text) and b"?" in kanji.encode("cp932", "replace")
        filled = list(filter(None, tokens.values()))
        self._is_mostly_japanese = 2 * sum(map(_has_japanese, filled)) >= len(filled)

    def match(self, name: str, tokens: Sequence[str], *, keeps_spaces: bool = True) -> Match:
        """Put an utterance and a hypothesis into the same words.

        Other languages are split at their spaces. So is Japanese, if both sides are split into words and never
        split the same text differently. Otherwise the analyser splits both.

        Args:
            name: The utterance's id.
            tokens: The hypothesis.
            keeps_spaces: If false, the analyser splits Japanese in any case.

        Returns:
            The scored words of both.
        """
        said = self.tokens[name]
        if self._is_chinese or not (self._is_mostly_japanese or _has_japanese([*said, *tokens])):
            reference = literal_lattice(said, with_fillers=self._with_fillers)
            hypothesis = literal_lattice(tokens, with_fillers=self._with_fillers)
            return Match(reference, hypothesis, is_japanese=False, is_as_written=True)

        if name not in self._readings:
            self._readings[name] = readings_of(said, with_fillers=self._with_fillers)
        pairs = product(self._readings[name], readings_of(tokens, with_fillers=self._with_fillers))
        matches = [_match_readings(*pair, keeps_spaces=keeps_spaces) for pair in pairs]
        return matches[0] if len(matches) == 1 else min(matches, key=_character_errors)
