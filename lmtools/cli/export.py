"""export and wer."""

from typing import TYPE_CHECKING, Annotated

import typer

import lmtools
from lmtools.cli.options import Json, argument, file_option, output_option
from lmtools.cli.ppl import Model
from lmtools.cli.printing import error_table, percent, show

if TYPE_CHECKING:
    from lmtools.api.export import ExportResult

export = typer.Typer(no_args_is_help=True, help="Write a model and its lexicon for a decoder.")
Folder = Annotated[str, output_option("The folder to write.", "DIR")]
OwnLexicon = Annotated[str | None, file_option("Your own pronunciations, which add and override.")]


def _show_export(result: "ExportResult", folder: str, as_json: bool) -> None:
    text = (
        f"Wrote {folder}: {result.words:,} words with {result.pronunciations:,} pronunciations\n"
        f"{result.missing_words:,} words ({percent(result.missing_share, 3)} of the tokens) have no reading"
    )
    show(
        result,
        as_json,
        text + "; see no-reading.txt, and give them in --lexicon" * bool(result.missing_words),
    )


@export.command()
def julius(
    model: Model,
    output: Folder,
    backward: Annotated[
        str | None, file_option("A model from `build --reverse`, for the classic pair.")
    ] = None,
    lexicon: OwnLexicon = None,
    encoding: Annotated[str, typer.Option(metavar="NAME", help="utf-8 or euc-jp.")] = "utf-8",
    show_fillers: Annotated[bool, typer.Option("--show-fillers", help="Print fillers in results.")] = False,
    show_pauses: Annotated[bool, typer.Option("--show-pauses", help="Print <sp> in results.")] = False,
    reading_weights: Annotated[
        bool, typer.Option("--reading-weights", help="Weigh readings by their shares.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write lm.jconf, with the dictionary and models that it names."""
    result = lmtools.export_julius(
        model, output, backward=backward, lexicon=lexicon, encoding=encoding,
        show_fillers=show_fillers, show_pauses=show_pauses, reading_weights=reading_weights,
    )  # fmt: skip
    _show_export(result, output, as_json)


@export.command()
def kaldi(model: Model, output: Folder, lexicon: OwnLexicon = None, as_json: Json = False) -> None:
    """Write lm.arpa and dict/."""
    _show_export(lmtools.export_kaldi(model, output, lexicon=lexicon), output, as_json)


def wer(
    reference: Annotated[str, argument("REFERENCE", "Kaldi text or trn. <sp> marks pauses.")],
    hypothesis: Annotated[str, argument("HYPOTHESIS", "A Julius log, Kaldi text or trn.")],
    against: Annotated[str | None, file_option("A second system, for the sign test.")] = None,
    utt2spk: Annotated[
        str | None, file_option("Speakers.  [default: each id up to its first - or _]")
    ] = None,
    score_fillers: Annotated[bool, typer.Option("--score-fillers", help="Count fillers as words.")] = False,
    as_json: Json = False,
) -> None:
    """Word, character and phone error rates."""
    result = lmtools.error_rates(
        reference, hypothesis, against=against, utt2spk=utt2spk, score_fillers=score_fillers
    )
    rows = {
        "words": result.words,
        "characters": result.characters,
        "phones": result.phones,
        "words around pauses": result.around_pauses,
        **{
            f"words of {name}": errors for name, errors in result.speakers.items() if len(result.speakers) > 1
        },
        "words, second system": result.against,
    }
    text = f"{result.utterances:,} utterances\n{error_table(rows)}"
    if test := result.sign_test:
        text += (
            f"\nSign test: better in {test.better} utterances, worse in {test.worse}; p = {test.p_value:.3g}"
        )
    show(result, as_json, text)
