"""`starter detect` and `starter listen`: find filled pauses in audio, and recognise the word after each."""

import json
import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import tee
from pathlib import Path

from lmtools.audio.sound_files import audio_libraries, join_blocks, read_blocks
from lmtools.audio.starter.filled_pauses import FilledPause, scan_for_pauses
from lmtools.audio.starter.julius_process import Recogniser
from lmtools.audio.starter.listening import Heard, Listener
from lmtools.audio.starter.pause_files import as_picture, as_textgrid
from lmtools.audio.starter.verification import VERIFICATION_MARGIN
from lmtools.audio.starter.word_tree import WordTree
from lmtools.errors import LmtoolsError, UsageError, input_error
from lmtools.export.own_lexicon import read_lexicon
from lmtools.runtime.compression import plain_name
from lmtools.runtime.files import check_output, write_pieces, write_text
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, PathLike, name_of, takes_streams

_PICTURES = ("png", "svg", "pdf")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Detection(Result):
    """The filled pauses of a recording.

    Attributes:
        seconds: The length of the audio.
        filled_pauses: The held vowels, in order of time.
    """

    seconds: float
    filled_pauses: list[FilledPause]


def _output_kind(output: Output) -> str:
    kind = Path(plain_name(name_of(output))).suffix[1:].lower()
    if kind not in ("json", "textgrid", *_PICTURES):
        raise UsageError(f"the output must end in .json, .TextGrid, .png, .svg or .pdf, not {output}")
    return kind


@takes_streams
def detect_filled_pauses(audio: Input, output: Output | None = None, *, rate: int | None = None) -> Detection:
    """Find filled pauses: vowels that are held.

    Args:
        audio: A WAV or FLAC file, or - for 16-bit audio on standard input.
        output: A file to write as well. It ends in .json, .TextGrid, or for a picture .png, .svg or .pdf.
        rate: The rate of raw samples on standard input, in Hz; by default 16,000. A header overrules it.

    Returns:
        The filled pauses, and the length of the audio.

    Raises:
        UsageError: `output` has another ending, or `rate` is out of range.
        LmtoolsError: The input is not audio, `output` is the input, or the extra `audio` is missing.
    """
    blocks = read_blocks(audio, rate)
    if output is None:
        return Detection(*scan_for_pauses(blocks))
    kind = _output_kind(output)
    check_output(output, [audio])
    if kind in _PICTURES:
        # Only a picture needs the samples again, and a pipe cannot be read twice.
        blocks, kept = tee(blocks)
    result = Detection(*scan_for_pauses(blocks))
    if kind == "json":
        write_text(output, json.dumps(result.as_dict(), indent=2) + "\n")
    elif kind == "textgrid":
        write_text(output, as_textgrid(result.filled_pauses, result.seconds))
    else:
        write_pieces(output, [as_picture(result.filled_pauses, join_blocks(kept), kind)])
    return result


def _start_listener(tree: WordTree, recogniser: Recogniser, margin: float) -> Listener:
    """Start Julius. If the bundled acoustic model cannot use the user's triphone list, warn and use its own."""
    try:
        return Listener(tree, recogniser, margin)
    except LmtoolsError as error:
        if recogniser.hmm is not None or recogniser.hlist is None:
            raise
        listener = Listener(tree, replace(recogniser, hlist=None), margin)
        message = (
            "--hlist has no effect, as the bundled acoustic model cannot use it (%s); give its own with --hmm"
        )
        _log.warning(message, error)
        return listener


@takes_streams
def listen(
    audio: Input,
    words: Input,
    *,
    rate: int | None = None,
    julius: PathLike | None = None,
    hmm: PathLike | None = None,
    hlist: PathLike | None = None,
    margin: float | None = None,
) -> Iterator[Heard]:
    """Recognise the word that is said after each filled pause. Work starts when the first result is asked for.

    Args:
        audio: A WAV or FLAC file, or - for 16-bit audio on standard input.
        words: A file with a word on each line, and perhaps its reading.
        rate: The rate of raw samples on standard input, in Hz; by default 16,000. A header overrules it.
        julius: The Julius program. By default pysegmentkit's, or else the one on the PATH.
        hmm: Its acoustic model. By default, pysegmentkit's PTM.
        hlist: The triphone list of that model. The PTM's is built in.
        margin: Reject a word whose log10 likelihood per frame is this far below that of a free sequence of morae.
            By default it is 1, and `math.inf` rejects none.

    Yields:
        Each utterance, as soon as its word is known.

    Raises:
        UsageError: `rate` or `margin` is out of range.
        LmtoolsError: The audio or the list is unusable, Julius is missing or stops, or the extra `audio` is missing.
    """
    if margin is None:
        margin = VERIFICATION_MARGIN
    if not margin >= 0:
        raise UsageError(f"--margin must be 0 or more, not {margin}")
    audio_libraries()
    pronunciations = read_lexicon(words)
    if not pronunciations:
        raise input_error(words, None, "is empty; write a word on each line, and perhaps its reading")
    with _start_listener(WordTree.of(pronunciations), Recogniser(julius, hmm, hlist), margin) as listener:
        yield from listener.listen(read_blocks(audio, rate))
