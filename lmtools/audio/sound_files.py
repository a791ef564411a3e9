"""Reading WAV, FLAC or piped audio as blocks of mono samples at 16 kHz, in constant memory."""

import logging
import os
import sys
import wave
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from lmtools.errors import LmtoolsError, UsageError, input_error
from lmtools.runtime.files import STANDARD_STREAM
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input, open_input, path_of

RATE = 16_000
_RATES = range(4_000, 768_001)
# Short enough for a live microphone.
_BLOCKS_PER_SECOND = 10
_CLIPPED_LEVEL = 0.99
_CLIPPED_SHARE = 0.01
_log = logging.getLogger(__name__)


def audio_libraries() -> tuple[Any, Any]:
    """Import and return `soundfile` and `soxr`, or raise an error that says how to install them."""
    try:
        import soundfile
        import soxr
    except (ImportError, OSError) as error:
        raise LmtoolsError(f"audio needs the extra `audio`: pip install '.[audio]' ({error})") from None
    return soundfile, soxr


def _file_blocks(path: Input, sound: Any) -> Iterator[Array]:
    block_frames = sound.samplerate // _BLOCKS_PER_SECOND
    frames_read = 0
    while True:
        try:
            block = sound.read(block_frames, "float32", always_2d=True)
        except RuntimeError:
            seconds = frames_read / sound.samplerate
            _log.warning("%s: is cut short or damaged after %.2f s; the rest is left out", path, seconds)
            return
        if not len(block):
            break
        frames_read += len(block)
        yield block
    # libsndfile reports a truncated WAV only in its log.
    data_line = sound.extra_info.partition("\ndata :")[2].partition("\n")[0]
    if "should be" in data_line:
        _log.warning("%s: is shorter than its header says, and may be cut off", path)


def _raw_blocks(stream: BinaryIO, rate: int, channels: int) -> Iterator[Array]:
    frame_bytes = 2 * channels
    block_bytes = rate // _BLOCKS_PER_SECOND * frame_bytes
    for data in iter(lambda: stream.read(block_bytes), b""):
        whole_frames = len(data) // frame_bytes
        samples = np.frombuffer(data, "<i2", count=whole_frames * channels)
        yield samples.reshape(-1, channels).astype(np.float32) / 32768


def _piped(raw_rate: int | None) -> tuple[int, Iterator[Array]]:
    """The rate and the blocks of standard input: raw 16-bit mono, or 16-bit WAV, whose stated length is ignored."""
    stream: Any = sys.stdin.buffer
    rate = raw_rate or RATE
    channels = 1
    if stream.peek(4)[:4] in (b"RIFF", b"fLaC"):
        try:
            header = wave.open(stream)  # noqa: SIM115
        except (wave.Error, EOFError, RuntimeError):
            header = None
        if header is None or header.getsampwidth() != 2:
            raise input_error(
                STANDARD_STREAM, None, "only raw or WAV audio of 16 bits can be piped; give a file"
            )
        rate = header.getframerate()
        channels = header.getnchannels()
    return rate, _raw_blocks(stream, rate, channels)


def _warn_of_levels(path: Input, total: int, clipped: int, peak: float) -> None:
    if not peak:
        _log.warning("%s: %s", path, "is silent" if total else "holds no samples")
    elif clipped > _CLIPPED_SHARE * total:
        _log.warning(
            "%s: %.0f%% of the samples are clipped; record more quietly", path, 100 * clipped / total
        )


@contextmanager
def _opened(path: Input, raw_rate: int | None) -> Iterator[tuple[int, Iterator[Array]]]:
    """The audio's own rate, and its blocks with a column for each channel."""
    if path_of(path) == STANDARD_STREAM:
        yield _piped(raw_rate)
        return
    soundfile, _ = audio_libraries()
    with open_input(path) as stream:
        try:
            # Some versions of libsndfile close a descriptor that they cannot read, whoever owns it.
            sound = soundfile.SoundFile(stream if path_of(path) is None else os.dup(stream.fileno()))
        except RuntimeError:
            raise input_error(path, None, "is empty, or is not WAV or FLAC; pipe raw audio to -") from None
        with sound:
            yield sound.samplerate, _file_blocks(path, sound)


def read_blocks(path: Input, raw_rate: int | None = None) -> Iterator[Array]:
    """The audio in blocks of about 0.1 s, resampled to `RATE` and with the channels averaged.

    `raw_rate` is the rate of raw samples on standard input. Silent, clipped or cut-off audio gets a warning.
    """
    _, soxr = audio_libraries()
    if raw_rate is not None and raw_rate not in _RATES:
        raise UsageError(f"--rate must be from {_RATES[0]} to {_RATES[-1]} Hz, not {raw_rate}")
    with _opened(path, raw_rate) as (rate, blocks):
        if rate not in _RATES:
            raise input_error(path, None, f"its header gives an impossible rate of {rate} Hz; save it again")
        if raw_rate not in (None, rate):
            message = (
                "%s: --rate %d has no effect, as the header says %d Hz; to override it, pipe raw samples to -"
            )
            _log.warning(message, path, raw_rate, rate)
        resampler = soxr.ResampleStream(rate, RATE, 1) if rate != RATE else None
        total = clipped = 0
        peak = 0.0
        for block in blocks:
            mono = np.clip(np.nan_to_num(block), -1e6, 1e6).mean(axis=1)
            total += block.size
            clipped += int((np.abs(block) > _CLIPPED_LEVEL).sum())
            peak = max(peak, float(np.abs(mono).max(initial=0)))
            yield resampler.resample_chunk(mono) if resampler else mono
        if resampler:
            yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)
        _warn_of_levels(path, total, clipped, peak)


def join_blocks(blocks: Iterable[Array]) -> Array:
    return np.concatenate([np.zeros(0, np.float32), *blocks])


def read_audio(path: Input) -> Array:
    return join_blocks(read_blocks(path))
