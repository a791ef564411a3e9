"""`export`: write a model in the files that Julius, Kaldi, a CTC decoder or NeMo loads."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

import lmtools
from lmtools.cli.options import Arpa, Json, file_option, option, output_option, switch
from lmtools.cli.printing import percent, show

if TYPE_CHECKING:
    from lmtools.api.export import ExportResult

export = typer.Typer(no_args_is_help=True, help="Write a language model and its lexicon for a decoder.")
Folder = Annotated[str, output_option("The folder to write.", "DIR")]
OwnLexicon = Annotated[
    str | None, file_option("Your own readings, which take priority: a term list or a dictionary.")
]
ExtraReadings = Annotated[bool, typer.Option(help="Add rare and spoken readings, at a low weight.")]


def _show_export(result: "ExportResult", folder: str, as_json: bool) -> None:
    text = (
        f"Wrote {folder}: {result.words:,} words with {result.pronunciations:,} pronunciations\n"
        f"{result.missing_words:,} words ({percent(result.missing_share, 3)} of the tokens) have no reading"
    )
    if result.missing_words:
        text += "; `lmtools terms` lists them, to fill in and give as --lexicon"
    show(result, as_json, text)


@export.command()
def julius(
    model: Arpa,
    output: Folder,
    backward: Annotated[
        str | None, file_option("A language model from `build --reverse`, for Julius's second pass.")
    ] = None,
    lexicon: OwnLexicon = None,
    encoding: Annotated[str, option("NAME", "utf-8 or euc-jp.")] = "utf-8",
    show_fillers: Annotated[bool, switch("--show-fillers", "Print fillers in results.")] = False,
    show_pauses: Annotated[bool, switch("--show-pauses", "Print <sp> in results.")] = False,
    reading_weights: Annotated[
        bool, switch("--reading-weights", "Weigh a word's readings by how often each occurs.")
    ] = False,
    phones: Annotated[
        Literal["plain", "positional"],
        typer.Option(help="plain for GMM models; positional for the dictation kit's DNN."),
    ] = "plain",
    extra_readings: ExtraReadings = True,
    as_json: Json = False,
) -> None:
    """Write lm.jconf, with the dictionary and language models that it names."""
    result = lmtools.export_julius(
        model,
        output,
        backward=backward,
        lexicon=lexicon,
        encoding=encoding,
        show_fillers=show_fillers,
        show_pauses=show_pauses,
        reading_weights=reading_weights,
        phones=phones,
        extra_readings=extra_readings,
    )
    _show_export(result, output, as_json)


@export.command()
def kaldi(
    model: Arpa,
    output: Folder,
    lexicon: OwnLexicon = None,
    phone_table: Annotated[
        str | None, file_option("The acoustic model's phones.txt.  [default: the CSJ recipe's]")
    ] = None,
    hide_fillers: Annotated[bool, switch("--hide-fillers", "Keep fillers and <sp> out of results.")] = False,
    extra_readings: ExtraReadings = True,
    as_json: Json = False,
) -> None:
    """Write lm.arpa, dict/ and make_lang.sh, which compiles them for an acoustic model."""
    result = lmtools.export_kaldi(
        model,
        output,
        lexicon=lexicon,
        extra_readings=extra_readings,
        phone_table=phone_table,
        hide_fillers=hide_fillers,
    )
    _show_export(result, output, as_json)


@export.command()
def ctc(model: Arpa, output: Folder, as_json: Json = False) -> None:
    """Write a language model of subword pieces for flashlight, torchaudio and pyctcdecode."""
    result = lmtools.export_ctc(model, output)
    show(result, as_json, f"Wrote {output}, for {result.tokens:,} tokens. To load it:\n\n{result.usage}")


@export.command()
def nemo(model: Arpa, output: Folder, as_json: Json = False) -> None:
    """Write a language model of subword pieces for NeMo's NGPU-LM."""
    result = lmtools.export_nemo(model, output)
    show(result, as_json, f"Wrote {output}, for {result.tokens:,} tokens. To load it:\n\n{result.usage}")
