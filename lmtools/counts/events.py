"""Walking a lattice to list its events: each occurrence of an n-gram, with its probability.

The walk keeps the possible histories, the last n - 1 tokens, with their probabilities.
A gap has three places, each of which may stay empty: a pause, a filler and another pause. Whatever may stand
in a place, and then the next word, gives one event for each history. Equal histories are joined first, so
an n-gram has at most one event in a place, as Kneser-Ney's count distribution assumes.

An n-gram is two integers, `high` and `low`, of three 21-bit ids each. Its last word is in the lowest bits.
"""

from typing import Any, NamedTuple

import numpy as np

from lmtools.counts.table import ONE
from lmtools.errors import LmtoolsError
from lmtools.gaps.labels import PAUSE_AFTER, PAUSE_BEFORE
from lmtools.runtime.native import Array, inlined, kernel
from lmtools.symbols import BOS_ID, EOS_ID, SP_ID

WORD_BITS = 21
WORD_MASK = (1 << WORD_BITS) - 1
WORDS_PER_LIMB = 3
# A batch ends at the first word that brings it to this many events.
BATCH = 1 << 12
# The columns of an event.
HIGH, LOW, COUNT = range(3)
_TOO_MANY_OUTCOMES = "a gap has too many outcomes to count; use a lower --order, or a higher --filler-floor"

_LIMB_MASK = (1 << WORDS_PER_LIMB * WORD_BITS) - 1
_ALL_BOS = BOS_ID * (1 + (1 << WORD_BITS) + (1 << 2 * WORD_BITS))
# A history less likely than this cannot give an event that fixed point can hold.
_NEGLIGIBLE = 0.25 / ONE

# The lists of histories: after the word, before the next word, after a pause, before a second pause,
# and one for work in hand. They are numpy integers, since numba compiles a step again for each plain one.
_LISTS = 5
_AFTER_WORD, _READY, _AFTER_PAUSE, _PAUSING, _SHORT = np.arange(_LISTS)


class GapLattice(NamedTuple):
    """The arrays of `Gaps`, with words as ids that fit WORD_BITS.

    Attributes:
        words: (positions,) Each word. <s> opens a document.
        pauses: (positions,) The probability of a pause after it, given no filler.
        boundary: (positions,) Whether the first pause after it is always an utterance break.
        break_share: The share of the other pauses that are breaks.
        filler_at: (filler gaps,) The positions whose gap may hold a filler, in order.
        filler_pauses: (filler gaps, 4) Given a filler, P(no pause), P(one before), P(one after), P(both).
        filler_starts: (filler gaps + 1,) Where each gap's part of the next two arrays starts.
        forms: (forms,) The word of each filler that may be said.
        form_probabilities: (forms,) Its probability.
    """

    words: Array
    pauses: Array
    boundary: Array
    break_share: float
    filler_at: Array
    filler_pauses: Array
    filler_starts: Array
    forms: Array
    form_probabilities: Array


class Mask(NamedTuple):
    """The bit masks that keep the last few words of an n-gram, for its two integers."""

    high: int
    low: int

    @classmethod
    def of(cls, words: int) -> "Mask":
        """The mask that keeps this many words, or none if that is below 1."""
        low_words = min(max(words, 0), WORDS_PER_LIMB)
        high_words = max(words - WORDS_PER_LIMB, 0)
        return cls(high=(1 << WORD_BITS * high_words) - 1, low=(1 << WORD_BITS * low_words) - 1)


class Histories(NamedTuple):
    """Lists of distinct histories, one list for each point within a gap.

    `keys` (lists, capacity, 2) has the HIGH and LOW of each history, `probabilities` (lists, capacity) its
    probability, and `sizes` each list's length. `mask` keeps the n - 1 words of a history, and `short_mask` the
    n - 2 that still matter once a token follows.
    """

    keys: Array
    probabilities: Array
    sizes: Array
    mask: Mask
    short_mask: Mask

    @classmethod
    def at_start(cls, order: int, capacity: int) -> "Histories":
        """The one history of a document's first word: nothing but <s>."""
        mask = Mask.of(order - 1)
        keys = np.zeros((_LISTS, capacity, 2), np.int64)
        keys[_AFTER_WORD, 0] = _ALL_BOS & np.array(mask)
        # Unsigned, which spares the kernels numba's check for a negative index.
        sizes = np.zeros(_LISTS, np.uint32)
        sizes[_AFTER_WORD] = 1
        return cls(keys, np.ones((_LISTS, capacity)), sizes, mask, Mask.of(order - 2))


class Events(NamedTuple):
    """A buffer of events. `rows` (capacity, 3) has HIGH, LOW and a fixed-point COUNT; `size` (1,) rows are filled."""

    rows: Array
    size: Array

    @classmethod
    def empty(cls, capacity: int) -> "Events":
        return cls(np.empty((capacity, 3), np.int64), np.zeros(1, np.uint32))


@inlined
def _followed_by(keys: Array, source: Any, entry: int, token: Any) -> tuple[int, int]:
    """The `high` and `low` of history `entry` in list `source`, with a token appended. They are not yet masked."""
    high, low = keys[source, entry, HIGH], keys[source, entry, LOW]
    carried = low >> (WORDS_PER_LIMB - 1) * WORD_BITS
    return high << WORD_BITS | carried, low << WORD_BITS | token


@inlined
def _total_probability(histories: Histories, source: Any) -> float:
    total = 0.0
    for entry in range(histories.sizes[source]):
        total += histories.probabilities[source, entry]
    return total


@inlined
def _add_history(histories: Histories, target: Any, high: int, low: int, probability: float) -> None:
    """Add a history to the list `target`. If it is there already, add to its probability."""
    if probability < _NEGLIGIBLE:
        return
    keys = histories.keys
    size = histories.sizes[target]
    for entry in range(size):
        if keys[target, entry, LOW] == low and keys[target, entry, HIGH] == high:
            histories.probabilities[target, entry] += probability
            return
    if size == keys.shape[1]:
        raise LmtoolsError(_TOO_MANY_OUTCOMES)
    keys[target, size, HIGH] = high
    keys[target, size, LOW] = low
    histories.probabilities[target, size] = probability
    histories.sizes[target] = size + 1


@inlined
def _copy(histories: Histories, source: Any, target: Any, scale: float, mask: Mask) -> None:
    """Add the histories of list `source` to `target`, cut to `mask` and with their probabilities times `scale`."""
    for entry in range(histories.sizes[source]):
        high = histories.keys[source, entry, HIGH] & mask.high
        low = histories.keys[source, entry, LOW] & mask.low
        _add_history(histories, target, high, low, histories.probabilities[source, entry] * scale)


@inlined
def _extend(histories: Histories, source: Any, target: Any, scale: float, token: Any) -> None:
    """Add the histories of list `source` to `target`, each followed by `token` and its probability times `scale`."""
    mask = histories.mask
    for entry in range(histories.sizes[source]):
        high, low = _followed_by(histories.keys, source, entry, token)
        _add_history(
            histories,
            target,
            high & mask.high,
            low & mask.low,
            histories.probabilities[source, entry] * scale,
        )


@inlined
def _emit(histories: Histories, events: Events, source: Any, scale: float, token: Any) -> None:
    """Append an event for `token` after each history of list `source`, with its probability times `scale`."""
    rows = events.rows
    size = np.int64(events.size[0])
    if size + histories.sizes[source] > len(rows):
        raise LmtoolsError(_TOO_MANY_OUTCOMES)
    for entry in range(histories.sizes[source]):
        high, low = _followed_by(histories.keys, source, entry, token)
        count = np.int64(histories.probabilities[source, entry] * scale * ONE + 0.5)
        rows[size, HIGH] = high & _LIMB_MASK
        rows[size, LOW] = low & _LIMB_MASK
        rows[size, COUNT] = count
        # The next event overwrites one that rounds to nothing.
        size += count > 0
    events.size[0] = size


@inlined
def _add_pause(
    histories: Histories, events: Events, source: Any, target: Any, probability: float, break_share: float
) -> None:
    """Emit a pause of this probability after the histories of `source`, and add the new histories to `target`.

    The pause is `<sp>`, or with `break_share` an utterance break: `</s>`, after which the history is all `<s>`.
    """
    if break_share < 1:
        short_pause = probability * (1 - break_share)
        _emit(histories, events, source, short_pause, np.int64(SP_ID))
        _extend(histories, source, target, short_pause, np.int64(SP_ID))
    if break_share > 0:
        _emit(histories, events, source, probability * break_share, np.int64(EOS_ID))
        mask = histories.mask
        restart = _total_probability(histories, source) * probability * break_share
        _add_history(histories, target, _ALL_BOS & mask.high, _ALL_BOS & mask.low, restart)


@inlined
def _filler_gap(
    lattice: GapLattice,
    histories: Histories,
    events: Events,
    gap: int,
    pause: float,
    first_break_share: float,
) -> None:
    """Emit the events of filler gap number `gap`, and move the histories from _AFTER_WORD to _READY.

    `pause` is the probability of a pause given no filler. `first_break_share` is the break share of the first pause.
    """
    pauses_around = lattice.filler_pauses[gap]
    forms = range(lattice.filler_starts[gap], lattice.filler_starts[gap + 1])
    filler = 0.0
    for form in forms:
        filler += lattice.form_probabilities[form]
    no_filler = max(1 - filler, 0.0)
    histories.sizes[_AFTER_PAUSE] = 0
    histories.sizes[_PAUSING] = 0

    # The first place: a pause, with or without a filler to come.
    before_filler = pauses_around[PAUSE_BEFORE] + pauses_around[PAUSE_BEFORE | PAUSE_AFTER]
    first_pause = no_filler * pause + filler * before_filler
    _copy(histories, _AFTER_WORD, _READY, no_filler * (1 - pause), histories.mask)
    if first_pause > 0:
        _add_pause(histories, events, _AFTER_WORD, _AFTER_PAUSE, first_pause, first_break_share)
        _copy(histories, _AFTER_PAUSE, _READY, no_filler * pause / first_pause, histories.mask)

    # The second place: a filler, straight after the word or after that pause.
    for paused in range(2):
        source = _AFTER_PAUSE if paused else _AFTER_WORD
        scale = 1 / first_pause if paused and first_pause > 0 else 1.0
        then_word = pauses_around[paused] * scale
        then_pause = pauses_around[paused + PAUSE_AFTER] * scale
        # Histories that the filler makes equal are joined once, not for each form.
        histories.sizes[_SHORT] = 0
        _copy(histories, source, _SHORT, 1.0, histories.short_mask)
        for form in forms:
            probability = lattice.form_probabilities[form]
            word = np.int64(lattice.forms[form])
            _emit(histories, events, source, probability * (then_word + then_pause), word)
            _extend(histories, _SHORT, _READY, probability * then_word, word)
            _extend(histories, _SHORT, _PAUSING, probability * then_pause, word)

    # The third place: a pause after the filler.
    _add_pause(histories, events, _PAUSING, _READY, 1.0, lattice.break_share)


@inlined
def _next_word(histories: Histories, events: Events, ready: Any, word: Any) -> None:
    """Emit the next word after the histories of list `ready`, and leave the new histories in _AFTER_WORD.

    <s> as the word ends one document, with </s>, and opens the next.
    """
    mask = histories.mask
    _emit(histories, events, ready, 1.0, EOS_ID if word == BOS_ID else word)
    size = histories.sizes[ready]
    histories.sizes[_AFTER_WORD] = 0
    if word == BOS_ID:
        _add_history(histories, _AFTER_WORD, _ALL_BOS & mask.high, _ALL_BOS & mask.low, 1.0)
        return
    # In place when `ready` is _AFTER_WORD: an entry is read before anything can overwrite it.
    for entry in range(size):
        high, low = _followed_by(histories.keys, ready, entry, word)
        _add_history(
            histories, _AFTER_WORD, high & mask.high, low & mask.low, histories.probabilities[ready, entry]
        )
    # Scaled to sum to 1, so that dropped histories do not add up along a document.
    total = _total_probability(histories, _AFTER_WORD)
    for entry in range(histories.sizes[_AFTER_WORD]):
        histories.probabilities[_AFTER_WORD, entry] /= total


@kernel
def list_events(
    lattice: GapLattice, histories: Histories, events: Events, position: int, filler_gap: int, stop: int
) -> tuple[int, int]:
    """Fill `events` afresh with a batch: those of each gap from `position` up to `stop`, and of the word after it.

    `histories` are those at `position`, and move on with the walk. `filler_gap` counts the filler gaps before it.
    Returns the `position` and `filler_gap` of the next batch.
    """
    events.size[0] = 0
    while position < stop and events.size[0] < BATCH:
        pause = lattice.pauses[position]
        first_break_share = 1.0 if lattice.boundary[position] else lattice.break_share
        ready = _READY
        histories.sizes[_READY] = 0
        if filler_gap < len(lattice.filler_at) and lattice.filler_at[filler_gap] == position:
            _filler_gap(lattice, histories, events, filler_gap, pause, first_break_share)
            filler_gap += 1
        elif pause > 0:
            _copy(histories, _AFTER_WORD, _READY, 1 - pause, histories.mask)
            _add_pause(histories, events, _AFTER_WORD, _READY, pause, first_break_share)
        else:
            ready = _AFTER_WORD

        position += 1
        word = np.int64(lattice.words[position]) if position < len(lattice.words) else BOS_ID
        _next_word(histories, events, ready, word)
    return position, filler_gap
