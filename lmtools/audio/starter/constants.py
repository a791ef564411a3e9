"""The constants of the filled-pause detector. Lengths are in frames of 10 ms.

`benchmarks/audio/starter_tuning.py` chose them on development audio, one at a time, and none is at an edge of its
grid. On that audio the paper's R and W give 17.9 false alarms a minute of speech in place of 0.5. Without the
allowance for noise, half of a man's fillers are missed in place of 6%.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tracking:
    """The F0 tracker's transition costs, in units of the comb filter's score, and its decision delay `lag`."""

    step_cost: float = 0.6
    jump_cost: float = 1.5
    lag: int = 20


@dataclass(frozen=True)
class Steadiness:
    """The constants of the confidence P, and the thresholds at which a steady stretch starts and ends."""

    # The windows of the line fit and of the moving average, and the paper's R and W.
    fit_frames: int = 14
    average_frames: int = 13
    r: float = 0.0016
    w: float = 0.032
    # The most that noise can add to a harmonic's amplitude, or cancel of it, in multiples of the noise's amplitude.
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
        """The number of earlier frames on which a frame's P depends."""
        return self.fit_frames + self.average_frames - 2


@dataclass(frozen=True)
class VoiceThresholds:
    """The thresholds that a steady stretch must pass to be taken for a human voice.

    Length rejects hums; pitch, support and purity reject animal calls; range rejects glides; brightness, buzzers; hiss
    and abruptness, saws; prominence, engines; and the first harmonic and faintness, mixed noises.
    """

    max_frames: int = 300
    # The highest median F0, and the widest interquartile range of F0.
    highest_hz: float = 400
    range_cents: float = 500
    # The lowest median `support` (see `FRAME_DTYPE`), and a high voice's lowest first-to-strongest harmonic ratio.
    support: float = 0.06
    first_harmonic_db: float = -24
    # The lowest ratio of the strongest harmonics to the noise between them that the background does not explain.
    purity_db: float = 18
    # The most power that the stretch may add above 1 kHz, and above 4 kHz, relative to its power up to 1 kHz.
    brightness_db: float = 3
    hiss_db: float = -9
    # The stretch must be this much louder than the quietest frame on each side, within the two windows below.
    prominence_db: float = 7
    frames_before: int = 80
    frames_after: int = 50
    # From this median clarity up, prominence on one side is enough.
    unmistakable_db: float = 30
    # The stretch's lowest level relative to the loudest frame in those windows.
    faintest_db: float = -27
    # Somewhere in or around the stretch, the level must change this much within `abrupt_frames`.
    abrupt_db: float = 10
    abrupt_frames: int = 6


@dataclass(frozen=True)
class Constants:
    tracking: Tracking = Tracking()
    steadiness: Steadiness = Steadiness()
    voice: VoiceThresholds = VoiceThresholds()
