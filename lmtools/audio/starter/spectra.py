"""Short-time spectra of a stream of samples."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lmtools.audio.sound_files import RATE
from lmtools.runtime.native import Array

HOP = RATE // 100
WINDOW_SAMPLES = 1024
_FFT_SIZE = 4096
BINS = _FFT_SIZE // 2 + 1
BIN_HZ = RATE / _FFT_SIZE
# Far under the noise of any recording. It keeps digital silence from dividing by zero.
SILENT_AMPLITUDE = 1e-9
_TAPER = np.hanning(WINDOW_SAMPLES).astype(np.float32)


class Spectrograph:
    """A streaming short-time Fourier transform of 16 kHz samples. Frame k is centred on sample k * `HOP`."""

    def __init__(self) -> None:
        self._samples = np.zeros(WINDOW_SAMPLES // 2, np.float32)

    def feed(self, samples: Array) -> Array:
        """Take the next samples, and return the amplitudes (frames, `BINS`) of the windows that they complete."""
        self._samples = np.concatenate([self._samples, samples], dtype=np.float32)
        if len(self._samples) < WINDOW_SAMPLES:
            return np.zeros((0, BINS), np.float32)
        windows = sliding_window_view(self._samples, WINDOW_SAMPLES)[::HOP]
        self._samples = self._samples[len(windows) * HOP :]
        return np.asarray(np.abs(np.fft.rfft(windows * _TAPER, _FFT_SIZE)) + SILENT_AMPLITUDE)
