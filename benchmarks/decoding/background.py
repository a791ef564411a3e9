"""Word errors with and without the background: make bench-background KALDI=… HAZUMI=… SUBJECT=… TEXT=…

SUBJECT holds book.txt, and the clips of book/ and other/ with their .ref files. Every third clip is left for tuning.
The turns are the first half of the test of the benchmark for Julius. Each pair of rows differs only in the background.
"""

from pathlib import Path

import soundfile
import soxr

import lmtools
from benchmarks.common.julius_runs import decode
from benchmarks.common.measure import print_header, print_row
from benchmarks.common.turns import RATE, Turns, spoken_turns, write_wav
from benchmarks.decoding.julius import TEST_WORDS, options_parser
from lmtools import Settings
from tests.kaldi import Recipe

# The fewest errors on the tuning clips, summed over the models with and without the background.
KALDI_WEIGHTS = {"lm_weight": 12, "word_penalty": -1}


def clips(subject, name, folder, *, for_tuning=False):
    lines = (subject / f"{name}.ref").read_text("utf-8").splitlines()
    lines = [line for number, line in enumerate(lines) if (number % 3 == 0) == for_tuning]
    part = Turns(folder / f"{name}-{'tuning' if for_tuning else 'test'}.txt", {}, {})
    part.reference.write_text("".join(f"{name}{line}\n" for line in lines), "utf-8")
    for clip in (line.split()[0] for line in lines):
        wav = folder / f"{name}{clip}.wav"
        part.whole[wav.stem] = [wav]
        if not wav.exists():
            samples, rate = soundfile.read(subject / name / f"{clip}.mp3", always_2d=True)
            write_wav(wav, soxr.resample(samples.mean(axis=1), rate, RATE) * 0.8)
    return part


def held_out_turns(hazumi, folder):
    speakers = sorted((hazumi / "Hazumi2010" / "elan").glob("*.eaf"))
    return spoken_turns(sorted(set(speakers) - set(speakers[::3])), TEST_WORDS // 2, folder / "half-test")


def heard(decoder, model, part, folder):
    if decoder == "kaldi":
        recipe = Recipe(folder / "recipe")
        lang = recipe.graph(recipe.export(model))
        results = recipe.decode(lang, {name: wav for name, (wav,) in part.whole.items()})
        return recipe.best_path(lang, results, **KALDI_WEIGHTS)
    lmtools.export_julius(model, model.with_suffix(".julius"))
    return decode(model.with_suffix(".julius"), part.whole, folder / "results")


def compare(decoder, name, text, parts, folder):
    alone, mixed = (folder / f"{decoder}-{name}{ending}.arpa" for ending in ("-alone", ""))
    lmtools.build(text, alone, Settings(preset=decoder, background="none", vocab_size=60_000))
    lmtools.build(text, mixed, Settings(preset=decoder))
    for speech, part in parts.items():
        before, after = (heard(decoder, model, part, folder) for model in (alone, mixed))
        old = lmtools.error_rates(part.reference, before).words.error_rate
        result = lmtools.error_rates(part.reference, after, against=before)
        new = result.words.error_rate
        cells = f"{old:.1%}", f"{new:.1%}", f"{new / old - 1:+.0%}", f"{result.sign_test.p_value:.2g}"
        print_row(decoder, name, speech, *cells)


def like_speech(decoder, hazumi, turns, folder):
    """The yardstick for the minutes: other speakers' turns as the only text."""
    model = folder / f"{decoder}-like-speech.arpa"
    settings = Settings(preset=decoder, background="none", rewrite=False, tier="user_utterance")
    lmtools.build(hazumi / "Hazumi1911" / "elan", model, settings)
    errors = lmtools.error_rates(turns.reference, heard(decoder, model, turns, folder)).words.error_rate
    print_row(decoder, "like speech", "turns", f"{errors:.1%}", "", "", "")


def main():
    parser = options_parser(__doc__)
    parser.add_argument("--subject", type=Path, required=True)
    options = parser.parse_args()
    folder = options.output.resolve()
    turns = held_out_turns(options.hazumi, folder)
    read = {name: clips(options.subject, name, folder) for name in ("book", "other")}
    print_header("Decoder", "Text", "Speech", "Word errors, alone", "With the background", "Change", "p")
    for decoder in ("kaldi", "julius"):
        compare(decoder, "book", options.subject / "book.txt", read, folder)
        compare(decoder, "minutes", options.written, {"turns": turns}, folder)
        like_speech(decoder, options.hazumi, turns, folder)


if __name__ == "__main__":
    main()
