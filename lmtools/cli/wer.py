"""`wer`: word, character and phone error rates of hypotheses against a reference."""

from dataclasses import astuple
from typing import TYPE_CHECKING, Annotated

import lmtools
from lmtools.cli.options import Json, argument, file_option, switch
from lmtools.cli.printing import error_table, show, table

if TYPE_CHECKING:
    from lmtools.api.wer import ErrorRates


def _describe(result: "ErrorRates", *, names_speakers: bool) -> str:
    rows = {
        "words": result.words,
        "characters": result.characters,
        "phones": result.phones,
        "words around pauses": result.around_pauses,
    }
    if names_speakers or len(result.speakers) > 1:
        for speaker, errors in result.speakers.items():
            rows[f"words of {speaker}"] = errors
    rows["words, second system"] = result.against
    rows["characters, second system"] = result.against_characters

    lines = [f"{result.utterances:,} utterances", error_table(rows)]
    for name, test in {"Sign test": result.sign_test, "On characters": result.character_sign_test}.items():
        if test:
            units = "utterances" if test.better + test.worse + test.ties == result.utterances else "sentences"
            tally = f"better in {test.better} {units}, worse in {test.worse}"
            lines.append(f"{name}: {tally}; p = {test.p_value:.3g}")
    if result.terms:
        terms = result.terms
        counted = [astuple(row) for row in terms.rows if row.occurrences or row.false]
        total = ("all terms", terms.occurrences, terms.correct, terms.false)
        lines += ["", table([("term", "occurrences", "correct", "false"), *counted, total])]
    return "\n".join(lines)


def wer(
    reference: Annotated[
        str,
        argument(
            "REFERENCE",
            "Kaldi text or trn. It may mark pauses <sp>, alternatives { a / b } and optional words (a).",
        ),
    ],
    hypothesis: Annotated[
        str, argument("HYPOTHESIS", "A Julius log, Kaldi text, CTM or trn. Either side may be subtitles.")
    ],
    against: Annotated[str | None, file_option("A second system's hypotheses, for the sign test.")] = None,
    utt2spk: Annotated[
        str | None, file_option("Kaldi's table of speakers.  [default: each id up to its first - or _]")
    ] = None,
    score_fillers: Annotated[bool, switch("--score-fillers", "Count fillers as words.")] = False,
    terms: Annotated[str | None, file_option("A term list: count how often each term is recognised.")] = None,
    alignment: Annotated[
        str | None, file_option("Write each utterance's alignment here, and the commonest confusions.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Measure word, character and phone error rates."""
    result = lmtools.error_rates(
        reference,
        hypothesis,
        against=against,
        utt2spk=utt2spk,
        score_fillers=score_fillers,
        terms=terms,
        alignment=alignment,
    )
    show(result, as_json, _describe(result, names_speakers=utt2spk is not None), alignment)
