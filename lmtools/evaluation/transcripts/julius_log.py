"""What Julius prints for each input file: its N best word sequences, scores and alignments."""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import NamedTuple

from lmtools.corpus.text_file import TextFile

_LOG_LINE = re.compile(r"^(?:STAT: |(?:sentence|wseq)1:|input speechfile: )", re.MULTILINE)
# A message or a result with its label, or a line of the heading or of an alignment.
_LIKE_LOG = re.compile(r"\W|\w+(?: \w+)*:|.* = ")
# With several searches (-SR), a line such as this stands before the results of each.
_SEARCH_NAME = re.compile(r"\[#[0-9]+ .*\]")
_INPUT = re.compile(
    r"(?:input (?:speechfile|MFCC file|parameter file)|Stat: adin_\w+: input speechfile): (.+)"
)
_RESULT = re.compile(r"(sentence|wseq|phseq|score)([0-9]{1,6}):(.*)")
_ALIGNED = re.compile(r"\[ *([0-9]{1,9}) +([0-9]{1,9})\] +(-?[0-9]+\.[0-9]+) +(\S+)")
_TRIGGERED = re.compile(r"STAT: triggered: \[([0-9]{1,12})\.\.([0-9]{1,12})")
_FRAME_SHIFT = re.compile(r"\s*frame shift = +([0-9]{1,6}) samples \(([0-9]{1,3}\.[0-9]) ms\)")
_STRIPPED = re.compile(r"Warning: strip: sample ([0-9]{1,12})-([0-9]{1,12})")
_SILENCE_CUTTING = re.compile(r"\s*silence cutting = on")
_NO_RESULT = ("<search failed>", "<input rejected")
_REMEDY = "Julius prints its results to standard output, so run it without -logfile and -nolog, and save that"
_TOO_LONG = (
    "Julius stops at 150 words in one input; give it -cutsilence -realtime, so that it cuts at silences"
)
_NO_INPUT = "this result names no input file; run Julius with -filelist, without -logfile and -nolog"
_EXCEEDED = "sentence length exceeded"
_log = logging.getLogger(__name__)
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
    """One of the N best word sequences of a segment.

    `scores` are the total, then with -separatescore the acoustic and language ones, in log10. `alignments` has the keys
    `word` and `phoneme`. `labels` names the lines that have been read, such as `wseq`. `offset` is the start of its
    segment in the recording, in seconds; None if the log does not tell.
    """

    words: list[str] = field(default_factory=list)
    word_phones: list[list[str]] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)
    alignments: dict[str, list[AlignedUnit]] = field(default_factory=dict)
    labels: set[str] = field(default_factory=set)
    offset: float | None = None


@dataclass
class JuliusResult:
    """An input file's hypotheses, best first, in each segment that -cutsilence or -spsegment cut from it.

    A segment whose search failed is left out. `stripped_seconds` is the length of the zeros that Julius removed.
    """

    name: str
    line: int
    segments: list[list[JuliusHypothesis]] = field(default_factory=list)
    frame_seconds: float = 0.01
    stripped_seconds: float = 0


@dataclass
class _Clock:
    """The timing that the log has given so far. `offset` is the start, in seconds, of the next result's segment.

    Julius decodes a segment of over 20 s in parts, which all name its first sample. A part that adds no samples is a
    repeat of the one before.
    """

    frame_seconds: float = 0.01
    frame_samples: int = 160
    cuts_silences: bool = False
    offset: float | None = None
    samples: tuple[int, int] = (-1, -1)
    is_repeat: bool = False

    def seconds_of(self, samples: int) -> float:
        return samples / self.frame_samples * self.frame_seconds

    def read(self, line: str) -> None:
        if triggered := _TRIGGERED.match(line):
            first, last = int(triggered[1]), int(triggered[2])
            self.offset = self.seconds_of(self.samples[1] if first == self.samples[0] else first)
            self.is_repeat, self.samples = (first, last) == self.samples, (first, last)
        elif shift := _FRAME_SHIFT.match(line):
            self.frame_samples, self.frame_seconds = int(shift[1]) or 1, float(shift[2]) / 1000
        elif _SILENCE_CUTTING.match(line):
            self.cuts_silences = True

    def start_input(self) -> None:
        self.offset = None if self.cuts_silences else 0.0
        self.is_repeat, self.samples = False, (-1, -1)


def is_julius_log(file: TextFile) -> bool:
    """Whether a file has lines that only Julius prints, and most of its others may be Julius's too."""
    if not (_LOG_LINE.search(file.head) or _LOG_LINE.search(file.sample)):
        return False
    lines = [line for line in file.sample.split("\n") if line.strip()]
    return 2 * sum(_LIKE_LOG.match(line) is not None for line in lines) > len(lines)


def names_inputs(file: TextFile) -> bool:
    """Whether the log names its input files, which it does not for a microphone."""
    return _INPUT.search(file.head) is not None


def _starts_again(segment: list[JuliusHypothesis], label: str, rank: int) -> bool:
    """Whether a line such as `sentence1:` repeats an earlier one, and so belongs to the next segment."""
    if rank == len(segment):
        return label == "sentence" or label in segment[-1].labels
    return rank < len(segment)


def _add_line(result: JuliusResult, label: str, rank: int, text: str, clock: _Clock) -> None:
    """Add a line such as `wseq2: text` to its hypothesis, and start a new segment or hypothesis if it needs one."""
    if not result.segments or _starts_again(result.segments[-1], label, rank):
        result.segments.append([JuliusHypothesis(offset=clock.offset)])
        clock.offset = None
    elif rank > len(result.segments[-1]):
        result.segments[-1].append(JuliusHypothesis())
    hypothesis = result.segments[-1][-1]
    hypothesis.labels.add(label)
    if label == "phseq":
        hypothesis.word_phones = [word.split() for word in text.split("|")]
    elif label == "score":
        hypothesis.scores = [float(score) for score in _SCORES.findall(text)]
    else:
        # wseq follows sentence, and also has the words that print as nothing.
        hypothesis.words = text.split()


def parse_julius_log(file: TextFile, lines: Iterable[tuple[int, str]]) -> Iterator[JuliusResult]:
    """A result for each input file that the numbered `lines` of `file` name. A log without results is an error."""
    result = None
    alignment_kind = ""
    # These tell a log whose results went elsewhere, or that stops early, from one whose search failed.
    has_outcome = awaits_result = is_in_first_pass = False
    clock = _Clock()
    for number, line in lines:
        if input_line := _INPUT.match(line):
            if result and awaits_result:
                raise file.error(result.line, f"{result.name} was decoded, but has no result; {_REMEDY}")
            if result:
                yield result
            # A Windows path takes both kinds of slash.
            input_file = PureWindowsPath(input_line[1].strip())
            result = JuliusResult(input_file.stem, number, frame_seconds=clock.frame_seconds)
            clock.start_input()
            continue

        clock.read(line)
        if clock.is_repeat:
            awaits_result = False
        elif line.startswith(("### Recognition: ", "pass1_best")):
            is_in_first_pass = line.startswith("### Recognition: 1st pass")
            awaits_result |= line.startswith("### Recognition: 2nd pass")
        elif (result_line := _RESULT.match(line)) or line.startswith(_NO_RESULT):
            has_outcome, awaits_result, is_in_first_pass = True, False, False
            if result_line:
                if result is None:
                    raise file.error(number, _NO_INPUT)
                _add_line(result, result_line[1], int(result_line[2]), result_line[3], clock)
        elif _SEARCH_NAME.match(line):
            raise file.error(number, "the log mixes the results of several searches; run one -SR at a time")
        elif line.startswith("-- "):
            alignment_kind = line.removeprefix("-- ").partition(" ")[0]
        elif result and result.segments and (aligned := _ALIGNED.match(line)):
            first, last, score, name = aligned.groups()
            unit = AlignedUnit(name, int(first), int(last), float(score))
            result.segments[-1][-1].alignments.setdefault(alignment_kind, []).append(unit)
        elif result and (zeros := _STRIPPED.match(line)):
            result.stripped_seconds += clock.seconds_of(int(zeros[2]) - int(zeros[1]) + 1)
        elif result and line.startswith(f"ERROR: {_EXCEEDED}"):
            _log.warning("%s: %s is too long for one search. %s", file.path, result.name, _TOO_LONG)
    # On too long an input Julius exits in the first pass, and names the cause only on standard error.
    if result and is_in_first_pass and not result.segments:
        raise file.error(None, f"ends while {result.name} is decoded, as after `{_EXCEEDED}`. {_TOO_LONG}")
    if result and not has_outcome:
        raise file.error(None, f"names input files, but has no result; {_REMEDY}")
    if result:
        yield result
