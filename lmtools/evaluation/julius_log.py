"""What Julius prints for each input file: its N best word sequences, scores and alignments."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import NamedTuple

from lmtools.corpus.text_file import TextFile

_INPUT = re.compile(
    r"(?:input (?:speechfile|MFCC file|parameter file)|Stat: adin_\w+: input speechfile): (.+)"
)
_RESULT = re.compile(r"(sentence|wseq|phseq|score)([0-9]{1,6}):(.*)")
_ALIGNED = re.compile(r"\[ *([0-9]{1,9}) +([0-9]{1,9})\] +(-?[0-9]+\.[0-9]+) +(\S+)")
_SCORES = re.compile(r"-?[0-9]+\.[0-9]+")


class AlignedUnit(NamedTuple):
    """A word or phone with its first and last frame, and its acoustic score per frame."""

    name: str
    first: int
    last: int
    score: float

    @property
    def frames(self) -> int:
        return self.last - self.first + 1


@dataclass
class JuliusHypothesis:
    """`scores` are the total, then with -separatescore the acoustic and language ones, in log10.

    `alignments` has the keys `word` and `phoneme`.
    """

    words: list[str] = field(default_factory=list)
    word_phones: list[list[str]] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)
    alignments: dict[str, list[AlignedUnit]] = field(default_factory=dict)


@dataclass
class JuliusResult:
    """A failed search has no hypotheses."""

    name: str
    line: int
    hypotheses: list[JuliusHypothesis] = field(default_factory=list)


def is_julius_log(file: TextFile) -> bool:
    return (
        re.search(r"^(?:STAT: |(?:sentence|wseq)1:|input speechfile: )", file.head, re.MULTILINE) is not None
    )


def parse_julius_log(file: TextFile, lines: Iterable[tuple[int, str]]) -> Iterator[JuliusResult]:
    result, kind = None, ""
    for number, line in lines:
        if line.startswith("[") and result and result.hypotheses and (unit := _ALIGNED.match(line)):
            result.hypotheses[-1].alignments.setdefault(kind, []).append(
                AlignedUnit(unit[4], int(unit[1]), int(unit[2]), float(unit[3]))
            )
        elif line.startswith("-- "):
            kind = line[3:].partition(" ")[0]
        elif named := _INPUT.match(line):
            yield from [result] if result else []
            result = JuliusResult(PureWindowsPath(named[1].strip()).stem, number)
        elif found := _RESULT.match(line):
            if (
                result is None
                or int(found[2]) < len(result.hypotheses)
                or (found[1] == "sentence" and int(found[2]) == len(result.hypotheses))
            ):
                raise file.error(
                    number, "this result names no input file; run Julius with -filelist, and keep its log"
                )
            if int(found[2]) > len(result.hypotheses) or not result.hypotheses:
                result.hypotheses.append(JuliusHypothesis())
            hypothesis = result.hypotheses[-1]
            if found[1] == "phseq":
                hypothesis.word_phones = [word.split() for word in found[3].split("|")]
            elif found[1] == "score":
                hypothesis.scores = list(map(float, _SCORES.findall(found[3])))
            else:
                # wseq follows sentence, and also has the words that print as nothing.
                hypothesis.words = found[3].split()
    yield from [result] if result else []
