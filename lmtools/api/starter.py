"""`starter detect` and `starter listen`."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lmtools.audio.reading import RATE, libraries, read_blocks
from lmtools.audio.starter.filled_pauses import Detector, FilledPause
from lmtools.audio.starter.julius import Recogniser
from lmtools.audio.starter.listening import Heard, Listener
from lmtools.audio.starter.pause_files import as_picture, as_textgrid
from lmtools.audio.starter.word_tree import WordTree
from lmtools.errors import UsageError, input_error
from lmtools.export.lexicon import read_lexicon
from lmtools.runtime.files import PathLike, atomic_output, check_output, write_text
from lmtools.runtime.progress import step
from lmtools.runtime.results import Result

_PICTURES = ("png", "svg", "pdf")


@dataclass(frozen=True)
class Detection(Result):
    seconds: float
    filled_pauses: list[FilledPause]


def detect_filled_pauses(audio: PathLike, output: PathLike | None = None, *, rate: int = RATE) -> Detection:
    """Find held vowels. `output` may end in .json, .TextGrid, .png, .svg or .pdf. `rate` is that of piped samples."""
    kind = Path(output).suffix[1:].lower() if output is not None else ""
    if output is not None:
        if kind not in ("json", "textgrid", *_PICTURES):
            raise UsageError(f"the output must end in .json, .TextGrid, .png, .svg or .pdf, not {output}")
        check_output(output, [audio])
    detector, pauses, kept, length = Detector(), [], [np.zeros(0, np.float32)], 0
    with step("Seconds of audio") as report:
        for block in read_blocks(audio, rate):
            pauses += detector.feed(block)
            kept += [block] * (kind in _PICTURES)
            report((length := length + len(block)) / RATE)
    result = Detection(length / RATE, pauses + detector.finish())
    if output is not None and kind in _PICTURES:
        with atomic_output(output) as stream:
            stream.write(as_picture(result.filled_pauses, np.concatenate(kept), kind))
    elif output is not None and kind == "json":
        write_text(output, json.dumps(result.as_dict(), indent=2) + "\n")
    elif output is not None:
        write_text(output, as_textgrid(result.filled_pauses, result.seconds))
    return result


def listen(
    audio: PathLike,
    words: PathLike,
    *,
    rate: int = RATE,
    julius: PathLike | None = None,
    hmm: PathLike | None = None,
    hlist: PathLike | None = None,
) -> Iterator[Heard]:
    """Yield each word of the list that is said after a filled pause, as soon as it is known."""
    libraries()
    if not (pronunciations := read_lexicon(words, analyse_bare_words=True)):
        raise input_error(words, None, "is empty; write a word on each line, and perhaps its reading")
    with Listener(WordTree.of(pronunciations), Recogniser(julius, hmm, hlist)) as listener:
        yield from listener.listen(read_blocks(audio, rate))
