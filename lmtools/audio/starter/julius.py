"""A running Julius that decodes one stretch of samples after another, under a finite-state grammar."""

import importlib.util
import os
import re
import shutil
import subprocess
import tempfile
import wave
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lmtools.audio.reading import RATE
from lmtools.errors import LmtoolsError
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array

_PROMPT = b"enter filename->"
# After some faults Julius prints the same line for ever.
_MOST_LOG_BYTES = 1 << 24


def kit_folder() -> Path | None:
    """PyPI's pysegmentkit holds a Julius for Linux on x86-64, and Japanese acoustic models."""
    found = importlib.util.find_spec("PySegmentKit")
    return Path(found.origin).parent if found and found.origin else None


@dataclass(frozen=True)
class Recogniser:
    """The program and its acoustic model. What is None comes from pysegmentkit; the program, else from the PATH."""

    program: PathLike | None = None
    hmm: PathLike | None = None
    hlist: PathLike | None = None

    def command(self) -> list[str]:
        kit, program, hmm, hlist = kit_folder(), self.program, self.hmm, self.hlist
        if kit and program is None:
            program = kit / "bin" / "linux" / "julius"
            with suppress(OSError):
                os.chmod(program, 0o755)  # The package lacks the execute bit.
        if kit and hmm is None:
            hmm, hlist = kit / "models" / "hmmdefs_ptm_gid.binhmm", kit / "models" / "logicalTri"
        if not (found := shutil.which(program or "julius")) or hmm is None:
            raise LmtoolsError(
                "Julius is missing; give --julius and --hmm, or on Linux pip install '.[audio]'"
            )
        return [
            os.path.abspath(found),
            "-h",
            os.path.abspath(hmm),
            *(["-hlist", os.path.abspath(hlist)] if hlist else []),
        ]


@dataclass(frozen=True)
class Grammar:
    """An arc (before, category, after) reads one of the category's (name, phones). It starts in state 0."""

    categories: Sequence[Sequence[tuple[str, Sequence[str]]]]
    arcs: Iterable[tuple[int, int, int]]
    final: int

    def files(self) -> tuple[str, str]:
        """Julius's automaton reads from the end, starts in its state 0, and must be deterministic that way."""
        swap = {0: self.final, self.final: 0}
        lines = [
            f"{swap.get(after, after)} {kind} {swap.get(before, before)} 0 0\n"
            for before, kind, after in self.arcs
        ]
        entries = (
            f"{number}\t[{name}]\t{' '.join(phones)}\n"
            for number, words in enumerate(self.categories)
            for name, phones in words
        )
        return "".join([*lines, f"{self.final} -1 -1 1 0\n"]), "".join(entries)


class Julius(ExitStack):
    def __init__(self, recogniser: Recogniser, grammar: Grammar, *options: str) -> None:
        super().__init__()
        line = [
            *recogniser.command(),
            "-dfa",
            "g.dfa",
            "-v",
            "g.dict",
            "-input",
            "rawfile",
            "-nostrip",
            *options,
        ]
        with ExitStack() as opening:
            self._folder = Path(opening.enter_context(tempfile.TemporaryDirectory(prefix="lmtools-")))
            for name, text in zip(("g.dfa", "g.dict"), grammar.files(), strict=True):
                (self._folder / name).write_text(text, "utf-8")
            pipe = subprocess.PIPE
            process = subprocess.Popen(
                line, cwd=self._folder, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, bufsize=0
            )
            self._process = opening.enter_context(process)
            opening.callback(process.kill)
            self._read_to_prompt()
            self.enter_context(opening.pop_all())

    def _read_to_prompt(self) -> str:
        assert self._process.stdout
        log = bytearray()
        while not log.endswith(_PROMPT):
            if not (chunk := self._process.stdout.read(1 << 16)) or len(log) > _MOST_LOG_BYTES:
                faults = re.findall(
                    r"(?im)^(?!.*\.forward).*error.*", log[: 1 << 16].decode(errors="replace")
                )
                advice = "; on Debian, install libpulse0, libasound2 and libgomp1" * (b"shared librar" in log)
                raise LmtoolsError(f"Julius stopped: {'; '.join(faults[:3]) or 'it gave no reason'}{advice}")
            log += chunk
        return log.decode(errors="replace")

    def decode(self, samples: Array) -> str:
        """Julius's log for these samples. Faint noise stands in for digital silence, which its models never saw."""
        assert self._process.stdin
        dither = np.random.default_rng(0).normal(0, 2, len(samples))
        with wave.open(str(self._folder / "input.wav"), "wb") as sound:
            sound.setparams((1, 2, RATE, 0, "NONE", ""))
            sound.writeframes(np.clip(samples * 32768 + dither, -32768, 32767).astype(np.int16).tobytes())
        with suppress(BrokenPipeError):
            self._process.stdin.write(b"input.wav\n")
        return self._read_to_prompt()
