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
    fitted: int = 14
    averaged: int = 13
    r: float = 0.0016
    w: float = 0.032
    # Noise can have added this many times its mean amplitude to a harmonic, or taken this many away.
    added: float = 3
    cancelled: float = 0.5
    # Changes under this share of the envelope's highest amplitude hardly count.
    floor: float = 0.01
    # A stretch starts where P is at `rise` and the mean clarity at `clear_db`. It ends once P has been under `fall`,
    # or the clarity under `faded_db`, for `bridged`.
    rise: float = 0.37
    clear_db: float = 15
    fall: float = 1e-6
    faded_db: float = 10
    bridged: int = 5

    @property
    def history(self) -> int:
        """How many frames before its own a P depends on."""
        return self.fitted + self.averaged - 2


@dataclass(frozen=True)
class Voice:
    """What a steady stretch must be like, to be a voice's.

    Length stops hums; pitch, support and purity stop animal calls; range stops glides; brightness stops buzzers; hiss
    and abruptness stop saws; prominence stops engines; the first harmonic and faintness stop mixed noises.
    """

    longest: int = 300
    # The greatest median F0, and the widest range of its middle half.
    highest_hz: float = 400
    range_cents: float = 500
    # The least median of the frames' `support`, and a high voice's weakest first harmonic against its strongest.
    support: float = 0.06
    first_db: float = -24
    # Its strongest harmonics stand this far above the noise that comes with them.
    purity_db: float = 18
    # The most that it may add over 1 kHz and over 4 kHz, against its power up to 1 kHz.
    brightness_db: float = 3
    hiss_db: float = -9
    # It stands this far above the quietest frame `before` it and the quietest `after` it.
    prominence_db: float = 7
    before: int = 80
    after: int = 50
    # With this median clarity, one of those two sides is enough.
    unmistakable_db: float = 30
    # The least level against the loudest frame around it.
    faintest_db: float = -27
    # Somewhere in or around it, the level moves this far within the frames of `abrupt`.
    abrupt_db: float = 10
    abrupt: int = 6


@dataclass(frozen=True)
class Constants:
    tracking: Tracking = Tracking()
    steadiness: Steadiness = Steadiness()
    voice: Voice = Voice()
