"""What the tests of Speech Starter share."""

import numpy as np

from corpora.audio_examples import VOWELS, voice
from lmtools.audio.sound_files import RATE

# A vowel from 0.5 to 1.1 s.
HELD = np.pad(voice(0.6, [151, 149], [VOWELS["a"]]), RATE // 2)
NOISE = np.random.default_rng(0).normal(0, 1, len(HELD))


def spans(pauses):
    return [time for pause in pauses for time in (pause.start, pause.end)]
