"""`starter detect` and `starter listen`: find filled pauses in audio, and recognise the word after each."""

import json
from typing import Annotated

import typer

import lmtools
from lmtools.cli.options import Json, argument, file_option, option, output_option, switch
from lmtools.cli.printing import show

starter = typer.Typer(no_args_is_help=True, help="Find filled pauses, and recognise the word after each.")

Audio = Annotated[str, argument("AUDIO", "WAV or FLAC; - is 16-bit audio on standard input.")]
Rate = Annotated[
    int | None, option("HZ", "The rate of raw mono samples on standard input.  [default: 16000]")
]


@starter.command()
def detect(
    audio: Audio,
    output: Annotated[
        str | None, output_option("Also write a .json, a .TextGrid, or a .png or .svg plot.")
    ] = None,
    rate: Rate = None,
    as_json: Json = False,
) -> None:
    """Find filled pauses: vowels that are held."""
    result = lmtools.detect_filled_pauses(audio, output, rate=rate)
    lines = [f"{pause.start:.2f}\t{pause.end:.2f}" for pause in result.filled_pauses]
    lines.append(f"Filled pauses in {result.seconds:.1f} s: {len(result.filled_pauses)}")
    show(result, as_json, "\n".join(lines))


@starter.command()
def listen(
    audio: Audio,
    words: Annotated[str, file_option("The words to recognise: one to a line, with an optional reading.")],
    rate: Rate = None,
    julius: Annotated[str | None, file_option("The Julius program.  [default: pysegmentkit's]")] = None,
    hmm: Annotated[str | None, file_option("Its acoustic model.  [default: pysegmentkit's PTM]")] = None,
    hlist: Annotated[str | None, file_option("That model's triphone list.")] = None,
    margin: Annotated[
        float | None,
        option(
            "X",
            "Reject a word whose log10 likelihood per frame is this far below that of free morae; "
            "inf rejects none.  [default: 1]",
        ),
    ] = None,
    as_json: Annotated[bool, switch("--json", "Print all utterances as JSON at the end.")] = False,
) -> None:
    """Print each word that is said after a filled pause, as soon as it is known."""
    utterances = lmtools.listen(audio, words, rate=rate, julius=julius, hmm=hmm, hlist=hlist, margin=margin)
    if as_json:
        records = [utterance.as_dict() for utterance in utterances]
        print(json.dumps({"utterances": records}, ensure_ascii=False, indent=2))
        return
    for utterance in utterances:
        print(f"{utterance.start:.2f}\t{utterance.end:.2f}\t{utterance.word}", flush=True)
