"""The detector's constants. Lengths are in frames.

`benchmarks/audio/starter_tuning.py` chose them on development audio, one at a time. It has each one's grid, and none
is at an edge. There, the paper's R and W give 17.9 false alarms a minute of speech in place of 0.5, and without the
allowance for noise half of a man's fillers are missed in place of 6%.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tracking:
    """What the path of F0 pays to move, in the comb's units, and how long it waits before it decides."""

    step_cost: float = 0.6
    jump_cost: float = 1.5
    lag: int = 20


@dataclass(frozen=True)
class Steadiness:
    """For the confidence P, and for where it starts and ends a steady stretch."""

    # The lengths of a line and of an average, and the paper's R and W.
    fit_frames: int = 14
    average_frames: int = 13
    r: float = 0.0016
    w: float = 0.032
    # Noise can have added this many times its mean amplitude to a harmonic, or taken this many away.
    noise_added: float = 3
    noise_cancelled: float = 0.5
    # Changes under this share of the envelope's highest amplitude hardly count.
    floor: float = 0.01
    # A stretch starts where both P and the mean clarity (the harmonic-to-noise ratio) reach the `start_` thresholds.
    # It ends once either has been under its `end_` threshold for `hangover_frames`.
    start_confidence: float = 0.37
    start_clarity_db: float = 15
    end_confidence: float = 1e-6
    end_clarity_db: float = 10
    hangover_frames: int = 5

    @property
    def history(self) -> int:
        """How many frames before its own a P depends on."""
        return self.fit_frames + self.average_frames - 2


@dataclass(frozen=True)
class VoiceThresholds:
    """What a steady stretch must be like, to be a voice's.

    Length stops hums; pitch, support and purity stop animal calls; range stops glides; brightness stops buzzers; hiss
    and abruptness stop saws; prominence stops engines; the first harmonic and faintness stop mixed noises.
    """

    max_frames: int = 300
    # The greatest median F0, and the widest range of its middle half.
    highest_hz: float = 400
    range_cents: float = 500
    # The least median of the frames' `support`, and a high voice's weakest first harmonic against its strongest.
    support: float = 0.06
    first_harmonic_db: float = -24
    # Its strongest harmonics stand this far above the noise that comes with them.
    purity_db: float = 18
    # The most that it may add over 1 kHz and over 4 kHz, against its power up to 1 kHz.
    brightness_db: float = 3
    hiss_db: float = -9
    # It stands this far above the quietest frame `frames_before` it and the quietest `frames_after` it.
    prominence_db: float = 7
    frames_before: int = 80
    frames_after: int = 50
    # With this median clarity, one of those two sides is enough.
    unmistakable_db: float = 30
    # The least level against the loudest frame around it.
    faintest_db: float = -27
    # Somewhere in or around it, the level moves this far within the frames of `abrupt_frames`.
    abrupt_db: float = 10
    abrupt_frames: int = 6


@dataclass(frozen=True)
class Constants:
    tracking: Tracking = Tracking()
    steadiness: Steadiness = Steadiness()
    voice: VoiceThresholds = VoiceThresholds()
