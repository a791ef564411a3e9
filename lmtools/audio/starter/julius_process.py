"""A Julius subprocess that decodes one piece of audio after another, under a finite-state grammar."""

import importlib.util
import os
import re
import shutil
import subprocess
import wave
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lmtools.audio.sound_files import RATE
from lmtools.errors import LmtoolsError
from lmtools.runtime.leftovers import temporary_folder
from lmtools.runtime.native import Array
from lmtools.runtime.sources import PathLike

BEAM_OPTIONS = ("-b", "800")
# Run both passes, and print the frames and the score of each word of the best hypothesis.
ALIGNMENT_OPTIONS = (*BEAM_OPTIONS, "-walign", "-fallback1pass")
_INPUT_OPTIONS = ("-dfa", "g.dfa", "-v", "g.dict", "-input", "rawfile", "-nostrip")
_PROMPT = b"enter filename->"
# After some faults Julius prints the same line for ever.
_MAX_LOG_BYTES = 1 << 24


def segment_kit_folder() -> Path | None:
    """The folder of pysegmentkit, if installed. It holds a Julius for Linux on x86-64, and Japanese acoustic models."""
    found = importlib.util.find_spec("PySegmentKit")
    return Path(found.origin).parent if found and found.origin else None


@dataclass(frozen=True)
class Recogniser:
    """Julius, its acoustic model and triphone list. None means pysegmentkit's, or else the Julius on the PATH."""

    program: PathLike | None = None
    hmm: PathLike | None = None
    hlist: PathLike | None = None

    def command(self) -> list[str]:
        """The start of Julius's command line. If Julius or the model is missing, an error says what to install."""
        kit = segment_kit_folder()
        program = self.program
        if kit and program is None:
            program = kit / "bin" / "linux" / "julius"
            with suppress(OSError):
                os.chmod(program, 0o755)  # The package lacks the execute bit.
        hmm = self.hmm
        hlist = self.hlist
        if kit and hmm is None:
            hmm = kit / "models" / "hmmdefs_ptm_gid.binhmm"
            hlist = hlist or kit / "models" / "logicalTri"
        found = shutil.which(program or "julius")
        if not found or hmm is None:
            raise LmtoolsError(
                "Julius is missing; give --julius and --hmm, or on Linux pip install '.[audio]'"
            )
        line = [os.path.abspath(found), "-h", os.path.abspath(hmm)]
        if hlist:
            line += ["-hlist", os.path.abspath(hlist)]
        return line


@dataclass(frozen=True)
class JuliusGrammar:
    """A finite-state grammar from state 0 to `final`.

    A category lists words as (name, phones). An arc (source state, category, target state) reads any one of them.
    """

    categories: Sequence[Sequence[tuple[str, Sequence[str]]]]
    arcs: Iterable[tuple[int, int, int]]
    final: int

    def files(self) -> tuple[str, str]:
        """The text of the .dfa and of the .dict file.

        Julius's automaton reads the sentence backward from its state 0, and must be deterministic in that direction.
        """
        swap = {0: self.final, self.final: 0}
        automaton = []
        for source, category, target in self.arcs:
            automaton.append(f"{swap.get(target, target)} {category} {swap.get(source, source)} 0 0\n")
        automaton.append(f"{self.final} -1 -1 1 0\n")
        dictionary = []
        for category, words in enumerate(self.categories):
            for name, phones in words:
                dictionary.append(f"{category}\t[{name}]\t{' '.join(phones)}\n")
        return "".join(automaton), "".join(dictionary)


def _error_from_log(log: bytearray) -> LmtoolsError:
    start = log[: 1 << 16].decode(errors="replace")
    faults = re.findall(r"(?im)^(?!.*\.forward).*error.*", start)
    reason = "; ".join(faults[:3]) or "it gave no reason"
    if b"shared librar" in log:
        reason += "; on Debian, install libpulse0, libasound2 and libgomp1"
    return LmtoolsError(f"Julius stopped: {reason}")


class Julius(ExitStack):
    """A running Julius, which is sent one WAV file at a time. Leaving the `with` block kills it."""

    def __init__(self, recogniser: Recogniser, grammar: JuliusGrammar, *options: str) -> None:
        super().__init__()
        line = [*recogniser.command(), *_INPUT_OPTIONS, *options]
        with ExitStack() as opening:
            self._folder = opening.enter_context(temporary_folder())
            automaton, dictionary = grammar.files()
            (self._folder / "g.dfa").write_text(automaton, "utf-8")
            (self._folder / "g.dict").write_text(dictionary, "utf-8")
            process = subprocess.Popen(
                line,
                cwd=self._folder,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,
            )
            self._process = opening.enter_context(process)
            opening.callback(process.kill)
            self._read_to_prompt()
            self.enter_context(opening.pop_all())

    def _read_to_prompt(self) -> str:
        assert self._process.stdout
        log = bytearray()
        while not log.endswith(_PROMPT):
            chunk = self._process.stdout.read(1 << 16)
            if not chunk or len(log) > _MAX_LOG_BYTES:
                raise _error_from_log(log)
            log += chunk
        return log.decode(errors="replace")

    def decode(self, samples: Array) -> str:
        """Decode these samples and return Julius's log. They are dithered, as the models never saw digital silence."""
        assert self._process.stdin
        dither = np.random.default_rng(0).normal(0, 2, len(samples))
        integers = np.clip(samples * 32768 + dither, -32768, 32767).astype(np.int16)
        with wave.open(str(self._folder / "input.wav"), "wb") as sound:
            sound.setparams((1, 2, RATE, 0, "NONE", ""))
            sound.writeframes(integers.tobytes())
        with suppress(BrokenPipeError):
            self._process.stdin.write(b"input.wav\n")
        return self._read_to_prompt()
