"""Whether a model sums to 1, and what Julius, Kaldi or KenLM would refuse or misread in its file."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lmtools.counts.sorting import sort_order
from lmtools.counts.table import context_starts
from lmtools.ngram.arpa_lines import JULIUS_LINE_BYTES, LONG_LINES, SPACES_FOR_TABS, WITH_BACKOFF
from lmtools.ngram.arpa_reading import ArpaForm
from lmtools.ngram.model import LOG_ZERO, BackoffModel
from lmtools.ngram.sums import context_totals
from lmtools.ngram.well_formed import distinct_rows, has_inner_marker
from lmtools.runtime.native import Array
from lmtools.runtime.results import Result
from lmtools.settings import MAX_ORDER
from lmtools.symbols import BOS, EOS, RESERVED

JULIUS, KALDI, KENLM = EVERY_DECODER = ("Julius", "Kaldi", "KenLM")
JULIUS_MAX_WORDS = 65_535
# KenLM's default `probing_multiplier`.
_KENLM_BUCKETS_PER_NGRAM = 1.5


@dataclass(frozen=True)
class Problem:
    """Something in a model's file that a decoder would refuse or misread.

    Attributes:
        code: A short name for the kind of problem, such as `missing_prefix`.
        message: What is wrong, in words.
        affects: The decoders that it troubles, of Julius, Kaldi and KenLM.
        fatal: Whether it fails the check. One that does not is a limit of some decoder, or a harmless oddity.
    """

    code: str
    message: str
    affects: tuple[str, ...]
    fatal: bool = True


@dataclass(frozen=True)
class CheckResult(Result):
    """What `check` found in a model.

    Attributes:
        ngrams: The number of n-grams of each order, from 1.
        contexts: The number of contexts whose probabilities were summed, the empty one included.
        max_sum_error: The largest distance of such a sum from 1.
        problems: Everything found, fatal or not.
    """

    ngrams: list[int]
    contexts: int
    max_sum_error: float
    problems: list[Problem]

    @property
    def ok(self) -> bool:
        """Whether no problem is fatal."""
        return not any(problem.fatal for problem in self.problems)

    def as_dict(self) -> dict[str, object]:
        """The attributes as plain values, with `ok` first."""
        return {"ok": self.ok, **super().as_dict()}


def _form_problems(form: ArpaForm) -> Iterator[Problem]:
    if form.encoding.startswith(("utf-16", "utf-32", "iso2022")):
        yield Problem("encoding", f"the file is in {form.encoding}; save it as UTF-8", EVERY_DECODER)
    if form.has_byte_order_mark:
        yield Problem("byte_order_mark", "the file starts with a byte-order mark", EVERY_DECODER)
    if form.has_carriage_returns:
        yield Problem("line_ends", "lines end in CR or CRLF, not LF", EVERY_DECODER, fatal=False)
    if form.has_preamble:
        yield Problem("preamble", "text that is not a # comment stands before \\data\\", (KENLM,))
    if form.has_padded_header:
        message = "the header's `ngram N=COUNT` lines are padded"
        yield Problem("padded_header", message, (JULIUS,), fatal=False)
    if form.has_trailing_text:
        yield Problem("trailing_text", "text stands after \\end\\", (KENLM,))
    if 0 in form.declared:
        yield Problem("empty_order", f"order {form.declared.index(0) + 1} is empty", (JULIUS,))
    yield from _line_problems(form)
    if form.spells_unknown_in_capitals:
        message = "<unk> is spelled <UNK>, which the lexicon must match"
        yield Problem("capital_unk", message, (KALDI,), fatal=False)


def _line_problems(form: ArpaForm) -> Iterator[Problem]:
    spaced = sum(notes[SPACES_FOR_TABS] for notes in form.notes)
    if spaced:
        yield Problem("spaces_for_tabs", f"{spaced:,} lines have spaces, not tabs, between fields", (KENLM,))
    long = sum(notes[LONG_LINES] for notes in form.notes)
    if long:
        yield Problem("long_lines", f"{long:,} lines take {JULIUS_LINE_BYTES} bytes or more", (JULIUS,))
    below_top = zip(form.declared[:-1], form.notes, strict=False)
    bare = sum(size - notes[WITH_BACKOFF] for size, notes in below_top)
    if bare:
        message = f"{bare:,} lines below the top order have no back-off"
        yield Problem("missing_backoffs", message, (JULIUS,), fatal=False)
    extra = form.notes[-1][WITH_BACKOFF]
    if extra:
        yield Problem("top_backoffs", f"{extra:,} lines of the top order have a back-off", (KALDI, KENLM))


def _vocabulary_problems(model: BackoffModel) -> Iterator[Problem]:
    if model.order == 1:
        yield Problem("order", "a model of order 1 is refused", (JULIUS, KENLM), fatal=False)
    if model.order > MAX_ORDER:
        yield Problem("order", f"the usual build refuses orders above {MAX_ORDER}", (KENLM,), fatal=False)
    if model.sizes[0] > JULIUS_MAX_WORDS:
        message = f"{model.sizes[0]:,} words are more than the usual build's {JULIUS_MAX_WORDS:,}"
        yield Problem("vocabulary_size", message, (JULIUS,), fatal=False)
    if not model.lists_unknown:
        message = "<unk> is not listed, so the vocabulary is closed: use no word that the model lacks"
        yield Problem("no_unk", message, (JULIUS, KENLM), fatal=False)
    start = model.orders[0].log_probabilities[model.ids[BOS]]
    if start != LOG_ZERO:
        message = f"<s> has {start:g}, not -99, so the search may fail or take it for the other marker"
        yield Problem("start_probability", message, (JULIUS,), fatal=bool(start < LOG_ZERO))
    quoted = [word for word in model.vocabulary if word.startswith('"')]
    if quoted:
        message = f"{quoted[0]} starts with a double quote, which no dictionary line can"
        yield Problem("quoted_word", message, (JULIUS,), fatal=False)
    reserved = [word for word in RESERVED if word in model.ids]
    if reserved:
        yield Problem("reserved_word", f"{reserved[0]} is a reserved symbol", (KALDI,))
    spaced = [word for word in model.vocabulary if word.split() != [word]]
    if spaced:
        message = f"{len(spaced):,} words hold white space, such as {spaced[0]!r}"
        yield Problem("white_space", message, (KALDI,))


def _spelled(model: BackoffModel, ngram: Array) -> str:
    return " ".join(model.vocabulary[word] for word in ngram)


def _kenlm_has_room(model: BackoffModel) -> bool:
    """Whether KenLM can load the model despite missing suffixes.

    It adds each of those to a hash table that is sized by the header, and fails if that fills.
    """
    added = np.empty((0, model.order), np.uint32)
    for order in range(model.order - 1, 1, -1):
        listed = model.orders[order - 1]
        missing = np.concatenate(
            [rows[listed.find(rows, 1) < 0, 1:] for rows in (model.orders[order].words, added)]
        )
        added = missing[distinct_rows(missing)]
        buckets = max(len(listed) + 1, int(_KENLM_BUCKETS_PER_NGRAM * len(listed)))
        if len(listed) + len(added) >= buckets:
            return False
    return True


def _ngram_problems(model: BackoffModel, order: int, *, kenlm_has_room: bool) -> Iterator[Problem]:
    ngrams = model.orders[order - 1]
    words = ngrams.words
    ranks = sort_order(words)
    first_of_each = ranks[context_starts(words.take(ranks, axis=0), order)]
    repeated = np.ones(len(ngrams), bool)
    repeated[first_of_each] = False
    finite = np.isfinite(ngrams.log_probabilities) & np.isfinite(ngrams.log_backoffs)
    misplaced = has_inner_marker(words, model.ids[BOS], model.ids[EOS])
    faults: list[tuple[str, Array, str, tuple[str, ...]]] = [
        ("not_finite", ~finite, "have an infinite value", EVERY_DECODER),
        ("positive", ngrams.log_probabilities > 0, "have a positive log probability", (KENLM,)),
        ("repeated", repeated, "are listed twice", EVERY_DECODER),
        ("unsorted", np.diff(ranks, prepend=-1) < 0, "are not in the order of the 1-grams", (JULIUS,)),
        ("misplaced_marker", misplaced, "have <s> or </s> inside, and are skipped", (KALDI,)),
    ]
    if order > 2:
        orphans = model.find(words, 0, order - 1) < 0
        faults.append(("missing_prefix", orphans, "have a prefix that is not listed", EVERY_DECODER))
        unsupported = model.find(words, 1, order - 1) < 0
        faults.append(("missing_suffix", unsupported, "have a suffix that is not listed", (KENLM,)))
    harmless = {"misplaced_marker", "missing_suffix"} if kenlm_has_room else {"misplaced_marker"}
    for code, rows, what, affects in faults:
        if rows.any():
            example = _spelled(model, words[rows.argmax()])
            message = f"{int(rows.sum()):,} {order}-grams {what}, such as `{example}`"
            yield Problem(code, message, affects, fatal=code not in harmless)


def _sum_errors(model: BackoffModel, tolerance: float) -> tuple[int, float, list[Problem]]:
    """The number of contexts, the largest distance of a sum from 1, and a problem for each length that fails."""
    contexts = 0
    largest = 0.0
    problems = []
    for length, totals in enumerate(context_totals(model)):
        words = model.orders[length - 1].words if length else np.empty((1, 0), np.uint32)
        # Nothing follows </s>, so its back-off weight is never used.
        is_unused = (words == model.ids[EOS]).any(axis=1)
        errors = np.where(is_unused, 0, np.abs(totals - 1))
        contexts += len(totals)
        largest = max(largest, float(errors.max(initial=0)))
        wrong = int((errors > tolerance).sum())
        if not wrong:
            continue
        worst = errors.argmax()
        if length:
            context = _spelled(model, words[worst])
            message = f"{wrong:,} {length}-word contexts do not sum to 1; after `{context}` the sum is"
        else:
            message = "the 1-grams sum to"
        problems.append(Problem("sum", f"{message} {totals[worst]:.6g}", EVERY_DECODER))
    return contexts, largest, problems


def check_model(model: BackoffModel, form: ArpaForm, tolerance: float) -> CheckResult:
    """Check a model and the form of its file. A context's sum may be up to `tolerance` away from 1."""
    contexts, largest, problems = _sum_errors(model, tolerance)
    problems += [*_form_problems(form), *_vocabulary_problems(model)]
    kenlm_has_room = _kenlm_has_room(model)
    for order in range(1, model.order + 1):
        problems += _ngram_problems(model, order, kenlm_has_room=kenlm_has_room)
    return CheckResult(model.sizes, contexts, largest, problems)
