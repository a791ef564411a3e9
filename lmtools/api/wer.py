"""`wer`."""

from dataclasses import dataclass

from lmtools.evaluation.alignment import Errors
from lmtools.evaluation.utterances import read_speakers
from lmtools.evaluation.wer import SignTest, align_system, read_references, sign_test
from lmtools.runtime.files import PathLike
from lmtools.runtime.results import Result


@dataclass(frozen=True)
class ErrorRates(Result):
    """A recogniser's errors against a reference.

    Attributes:
        utterances: The number of utterances in the reference.
        missing: How many of them had no hypothesis. Their words count as deleted.
        words: The errors in words.
        characters: The errors in characters.
        phones: The errors in phones; None unless the reference is Japanese.
        around_pauses: The errors in the two words on each side of the reference's pauses.
        speakers: The errors in words, by speaker.
        against: The second system's errors in words; None without a second system.
        sign_test: The first system against the second; None without a second system.
    """

    utterances: int
    missing: int
    words: Errors
    characters: Errors
    phones: Errors | None
    around_pauses: Errors
    speakers: dict[str, Errors]
    against: Errors | None
    sign_test: SignTest | None


def error_rates(
    reference: PathLike,
    hypothesis: PathLike,
    *,
    against: PathLike | None = None,
    utt2spk: PathLike | None = None,
    score_fillers: bool = False,
) -> ErrorRates:
    """Count a recogniser's word, character and phone errors, aligning as NIST's sclite does.

    Japanese that is not split into words is analysed first.

    Args:
        reference: What was said, as Kaldi text or trn. `<sp>` marks a pause.
        hypothesis: What was recognised, as a Julius log, Kaldi text or trn.
        against: A second system's hypotheses, for the sign test.
        utt2spk: Kaldi's table of speakers. By default the speaker is each id up to its first `-` or `_`.
        score_fillers: Count fillers as words. By default they are dropped from both sides.

    Returns:
        The counts and rates: in all, around pauses and by speaker.

    Raises:
        LmtoolsError: A file is malformed or has an id twice, the reference holds no words, a hypothesis
            has an id that the reference lacks, or an utterance is too long to align.
        OSError: A file cannot be read.

    Example:
        >>> import lmtools
        >>> from pathlib import Path
        >>> _ = Path("said.txt").write_text("u1 今日 は <sp> いい 天気", "utf-8")
        >>> _ = Path("recognised.txt").write_text("u1 今日 は いい 電気", "utf-8")
        >>> words = lmtools.error_rates("said.txt", "recognised.txt").words
        >>> words.correct, words.substitutions, words.error_rate
        (3, 1, 0.25)
    """
    references = read_references(reference, with_fillers=score_fillers)
    speakers = read_speakers(utt2spk) if utt2spk else {}
    first = align_system(hypothesis, references, with_fillers=score_fillers)

    second_errors = None
    significance = None
    if against:
        second = align_system(against, references, with_fillers=score_fillers)
        second_errors = second.word_errors()
        significance = sign_test(first.errors_in_each_utterance(), second.errors_in_each_utterance())

    return ErrorRates(
        utterances=len(references),
        missing=first.missing,
        words=first.word_errors(),
        characters=first.character_errors(),
        phones=first.phone_errors(),
        around_pauses=first.errors_around_pauses(),
        speakers=first.errors_by_speaker(speakers),
        against=second_errors,
        sign_test=significance,
    )
