"""`wer`: word, character and phone error rates of hypotheses against a reference."""

from dataclasses import dataclass

from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.evaluation.error_rates.alignment import Errors
from lmtools.evaluation.error_rates.alignment_text import alignment_text
from lmtools.evaluation.error_rates.matching import References
from lmtools.evaluation.error_rates.term_scores import TermScores, score_terms
from lmtools.evaluation.error_rates.utterances import read_compared, read_speakers
from lmtools.evaluation.error_rates.wer import SignTest, align_system, compare_systems, require_words
from lmtools.inputs.files import announce_formats
from lmtools.runtime.files import check_output, write_text
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, takes_streams


@dataclass(frozen=True)
class ErrorRates(Result):
    """A recogniser's errors against a reference.

    Attributes:
        utterances: The number of utterances in the reference.
        missing: How many of them had no hypothesis. Their words count as deleted.
        words: The errors in words.
        characters: The errors in characters.
        phones: The errors in phones; None unless the text is Japanese.
        around_pauses: The errors in the two words on each side of the reference's pauses.
        speakers: The errors in words, by speaker.
        against: The second system's errors in words; None without a second system.
        sign_test: The first system against the second, in words; None without a second system.
        against_characters: As `against`, in characters.
        character_sign_test: As `sign_test`, in characters.
        terms: How often the first system got each listed term right; None without a list.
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
    against_characters: Errors | None = None
    character_sign_test: SignTest | None = None
    terms: TermScores | None = None


@takes_streams
def error_rates(
    reference: Input,
    hypothesis: Input,
    *,
    against: Input | None = None,
    utt2spk: Input | None = None,
    score_fillers: bool = False,
    terms: Input | None = None,
    alignment: Output | None = None,
) -> ErrorRates:
    """Count a recogniser's word, character and phone errors, aligning as NIST's sclite does.

    Japanese is normalised and split alike on both sides, so spaces, punctuation, digits and widths are no errors.

    Args:
        reference: What was said, as Kaldi text or trn. `<sp>` marks a pause, `{ a / b / @ }` alternatives,
            and `(a)` an optional word.
        hypothesis: What was recognised, as a Julius log, Kaldi text, CTM or trn. If either side is SRT, WebVTT
            or Whisper's JSON, each side is joined into one utterance.
        against: A second system's hypotheses, for the sign test.
        utt2spk: Kaldi's table of speakers. By default the speaker is each id up to its first `-` or `_`.
        score_fillers: Count fillers as words. By default they are dropped from both sides.
        terms: A term list, whose terms are counted apart.
        alignment: A file to write, with each utterance's words in columns and the commonest confusions.

    Returns:
        The counts and rates: in all, around pauses and by speaker.

    Raises:
        LmtoolsError: A file is malformed or has an id twice, the reference holds no words, a hypothesis
            has an id that the reference lacks, or an utterance is too long to align.
        OSError: A file cannot be read.

    Example:
        >>> import lmtools
        >>> from pathlib import Path
        >>> _ = Path("reference.txt").write_text("u1 今日 は <sp> いい 天気", "utf-8")
        >>> _ = Path("hypothesis.txt").write_text("u1 今日 は いい 電気", "utf-8")
        >>> words = lmtools.error_rates("reference.txt", "hypothesis.txt").words
        >>> words.correct, words.substitutions, words.error_rate
        (3, 1, 0.25)
    """
    check_output(alignment, [reference, hypothesis, against, utt2spk, terms])
    term_list = None if terms is None else UserDictionary.read(terms)
    reference_file, first_file, *others = read_compared(
        [reference, hypothesis, *([against] if against else [])]
    )
    second_file = others[0] if others else None
    speakers = read_speakers(utt2spk, reference_file.tokens) if utt2spk else {}
    formats = [file.format for file in (reference_file, first_file, second_file) if file]
    announce_formats([*formats, "utt2spk"] if utt2spk else formats)

    references = References(reference_file.tokens, with_fillers=score_fillers)
    require_words(reference, references)
    first = align_system(hypothesis, first_file.tokens, references)
    characters, phones = first.character_and_phone_errors()

    second = align_system(against, second_file.tokens, references) if against and second_file else None
    in_words, in_characters = compare_systems(first, second, references) if second else (None, None)
    if alignment is not None:
        write_text(alignment, alignment_text(first.matches))
    return ErrorRates(
        utterances=len(reference_file.tokens),
        missing=first.missing,
        words=first.word_errors(),
        characters=characters,
        phones=phones,
        around_pauses=first.errors_around_pauses(),
        speakers=first.errors_by_speaker(speakers),
        against=second.word_errors() if second else None,
        sign_test=in_words,
        against_characters=second.character_errors() if second else None,
        character_sign_test=in_characters,
        terms=score_terms(first.matches.values(), term_list) if term_list else None,
    )
