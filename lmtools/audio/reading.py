"""Audio of any usual form as blocks of mono samples at 16 kHz, in constant memory."""

import logging
import os
import sys
import wave
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, BinaryIO

import numpy as np

from lmtools.errors import LmtoolsError, UsageError, input_error
from lmtools.runtime.files import STANDARD_STREAM, PathLike
from lmtools.runtime.native import Array

RATE = 16_000
_RATES = range(4_000, 768_001)
# Short enough for a live microphone.
_BLOCKS_PER_SECOND = 10
_CLIPPED_SHARE = 0.01
_log = logging.getLogger(__name__)


def libraries() -> tuple[Any, Any]:
    try:
        import soundfile
        import soxr
    except (ImportError, OSError) as error:
        raise LmtoolsError(f"audio needs the extra `audio`: pip install '.[audio]' ({error})") from None
    return soundfile, soxr


def _file_blocks(path: PathLike, sound: Any) -> Iterator[Array]:
    read = 0
    try:
        while len(block := sound.read(sound.samplerate // _BLOCKS_PER_SECOND, "float32", always_2d=True)):
            read += len(block)
            yield block
    except RuntimeError:
        _log.warning(
            "%s: is cut short or damaged after %.2f s; the rest is left out", path, read / sound.samplerate
        )
    else:
        if "should be" in sound.extra_info.partition("\ndata :")[2].partition("\n")[0]:
            _log.warning("%s: is shorter than its header says, and may be cut off", path)


def _raw_blocks(stream: BinaryIO, rate: int, channels: int) -> Iterator[Array]:
    frame_bytes = 2 * channels
    while data := stream.read(rate // _BLOCKS_PER_SECOND * frame_bytes):
        samples = np.frombuffer(data, "<i2", len(data) // frame_bytes * channels)
        yield samples.reshape(-1, channels).astype(np.float32) / 32768


def _piped(rate: int) -> tuple[int, Iterator[Array]]:
    """Raw 16-bit mono samples, or a 16-bit WAV stream, whose header cannot know its length."""
    stream: Any = sys.stdin.buffer
    magic, channels = stream.peek(4)[:4], 1
    if magic in (b"RIFF", b"fLaC"):
        try:
            header = wave.open(stream)  # noqa: SIM115
        except (wave.Error, EOFError, RuntimeError):
            header = None
        if header is None or header.getsampwidth() != 2:
            raise input_error(
                STANDARD_STREAM, None, "only raw or WAV audio of 16 bits can be piped; give a file"
            )
        rate, channels = header.getframerate(), header.getnchannels()
    return rate, _raw_blocks(stream, rate, channels)


def _warn_of_levels(path: PathLike, total: int, clipped: int, peak: float) -> None:
    if not peak:
        _log.warning("%s: %s", path, "is silent" if total else "holds no samples")
    elif clipped > _CLIPPED_SHARE * total:
        _log.warning(
            "%s: %.0f%% of the samples are clipped; record more quietly", path, 100 * clipped / total
        )


def read_blocks(path: PathLike, raw_rate: int = RATE) -> Iterator[Array]:
    """`raw_rate` is that of raw samples on standard input. Channels are averaged."""
    soundfile, soxr = libraries()
    if raw_rate not in _RATES:
        raise UsageError(f"--rate must be from {_RATES[0]} to {_RATES[-1]} Hz, not {raw_rate}")
    with ExitStack() as stack:
        if os.fspath(path) == STANDARD_STREAM:
            rate, blocks = _piped(raw_rate)
        else:
            try:
                sound = stack.enter_context(
                    soundfile.SoundFile(stack.enter_context(open(path, "rb")).fileno(), closefd=False)
                )
            except RuntimeError:
                raise input_error(
                    path, None, "is empty, or is not WAV or FLAC; pipe raw audio to -"
                ) from None
            rate, blocks = sound.samplerate, _file_blocks(path, sound)
        if rate not in _RATES:
            raise input_error(path, None, f"claims a rate of {rate} Hz; save it again")
        resampler = soxr.ResampleStream(rate, RATE, 1) if rate != RATE else None
        total, clipped, peak = 0, 0, 0.0
        for block in blocks:
            mono = np.clip(np.nan_to_num(block), -1e6, 1e6).mean(axis=1)
            total, clipped = total + block.size, clipped + int((np.abs(block) > 0.99).sum())
            peak = max(peak, float(np.abs(mono).max(initial=0)))
            yield resampler.resample_chunk(mono) if resampler else mono
        if resampler:
            yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)
        _warn_of_levels(path, total, clipped, peak)


def read_audio(path: PathLike) -> Array:
    return np.concatenate([np.zeros(0, np.float32), *read_blocks(path)])
