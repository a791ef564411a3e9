"""`correct` beside a prompt and `Fusion`: python -m benchmarks.end_to_end.correction SUBJECT COURSES TEXT WORK_FOLDER

It needs faster-whisper, transformers, torch and the synthetic voice. SUBJECT is that of `bench-background`.
COURSES has the textbook of Python Boot Camp in python/, and TEXT gives a model of 20,000 words for the timing.
The constants were chosen on the other third of the clips, and on lectures/javascript.txt. Results are kept.
"""

import argparse
import time
from itertools import cycle, islice
from pathlib import Path

import soundfile

import lmtools
from benchmarks.common.measure import LMTOOLS, measure, print_header, print_row
from benchmarks.end_to_end.subjects import book, lecture, transcribed, whisper
from lmtools import Settings

SIZES = ("base", "small")
LETTERS_IN_AN_HOUR = 20_000


def fused(size, subject, folder):
    """As `transcribed`, but in transformers, with a model of Whisper's pieces."""
    path = folder / f"{subject.speech.reference.stem}.{size}.fusion.txt"
    if path.exists():
        return path
    from transformers import WhisperForConditionalGeneration, WhisperProcessor

    processor = WhisperProcessor.from_pretrained(f"openai/whisper-{size}")
    model = WhisperForConditionalGeneration.from_pretrained(f"openai/whisper-{size}")
    processor.tokenizer.save_pretrained(folder / "tokenizer")
    settings = Settings(tokenizer=folder / "tokenizer", order=5, smoothing="kn", rewrite=True)
    lmtools.build(subject.text, folder / "pieces.arpa", settings)
    fusion = lmtools.Fusion(folder / "pieces.arpa", processor)
    lines = []
    for name, (wav,) in subject.speech.whole.items():
        samples, rate = soundfile.read(wav)
        features = processor(samples, sampling_rate=rate, return_tensors="pt").input_features
        found = model.generate(
            features, language="ja", num_beams=5, return_timestamps=True, logits_processor=[fusion]
        )
        lines.append(f"{name} {processor.batch_decode(found, skip_special_tokens=True)[0].strip()}\n")
    path.write_text("".join(lines), "utf-8")
    return path


def model_of(subject, folder, user_dict=None):
    """As the guide builds it."""
    path = folder / f"{subject.text.stem}-words.arpa"
    lmtools.build(subject.text, path, Settings(user_dict=user_dict, rewrite=True, smoothing="kn"))
    return {"lm": path}


def compare(name, subject, heard, sources, folder):
    lmtools.correct(heard, folder / "corrected.txt", **sources)
    reference = subject.speech.reference
    before = lmtools.error_rates(reference, heard, terms=subject.terms)
    after = lmtools.error_rates(reference, folder / "corrected.txt", against=heard, terms=subject.terms)
    old, new = before.characters.error_rate, after.characters.error_rate
    terms = " → ".join(
        f"{each.terms.correct / max(each.terms.occurrences, 1):.0%}" for each in (before, after)
    )
    p_value = f"{after.character_sign_test.p_value:.2g}"
    print_row(
        name,
        f"{old:.1%}",
        f"{new:.1%}",
        f"{new / old - 1:+.0%}",
        p_value,
        f"{terms} of {after.terms.occurrences}",
    )


def changed_share(subject, sources, folder):
    reference = subject.speech.reference
    lmtools.correct(reference, folder / "corrected.txt", **sources)
    return f"{lmtools.error_rates(reference, folder / 'corrected.txt').characters.error_rate:.2%}"


def seconds_to_decode_an_hour(speech, folder):
    model, wavs = whisper("base", folder), [wav for (wav,) in speech.whole.values()][:4]
    started = time.perf_counter()
    for wav in wavs:
        list(model.transcribe(soundfile.read(wav, dtype="float32")[0], language="ja", temperature=0)[0])
    return (time.perf_counter() - started) * 3600 / sum(soundfile.info(wav).duration for wav in wavs)


def time_correction(text, speech, folder):
    model, talk = folder / "large.arpa", folder / "talk.txt"
    lmtools.build(text, model, Settings(rewrite=True, smoothing="kn", vocab_size=20_000))
    rows = transcribed("base", speech, folder).read_text("utf-8").splitlines()
    heard = "".join(row.partition(" ")[2] + "\n" for row in rows)
    decoding = seconds_to_decode_an_hour(speech, folder)
    print_header("Talk", "Seconds", "Against whisper-base", "MB")
    # The first run may compile.
    for name, hours, line_end in (
        ("", 1, "\n"),
        ("An hour", 1, "\n"),
        ("Ten", 10, "\n"),
        ("Ten, as one line", 10, ""),
    ):
        letters = islice(cycle(heard.replace("\n", line_end)), hours * LETTERS_IN_AN_HOUR)
        talk.write_text("".join(letters), "utf-8")
        run = measure([*LMTOOLS, "correct", talk, "--lm", model, "-o", folder / "corrected.txt"])
        if name:
            print_row(
                name, f"{run.seconds:.1f}", f"{run.seconds / hours / decoding:.4f}", f"{run.megabytes:.0f}"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("subject", "courses", "text", "work"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    folder = options.work.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    read, other = (book(options.subject, name, folder) for name in ("book", "other"))
    course = lecture("python", options.courses, folder)
    of_book, of_course = model_of(read, folder), model_of(course, folder, course.terms)
    glossary = {"user_dict": course.terms}

    print_header("Character errors", "Before", "Corrected", "Change", "p", "Terms right")
    for size in SIZES:
        for name, subject, sources in (("book", read, of_book), ("lecture", course, of_course)):
            for way, prompt in (("plain", None), ("prompt", subject.prompt)):
                compare(
                    f"{size}, {name}, {way}",
                    subject,
                    transcribed(size, subject.speech, folder, prompt),
                    sources,
                    folder,
                )
            if size == "base":
                compare(f"{size}, {name}, `Fusion`", subject, fused(size, subject, folder), sources, folder)
        compare(
            f"{size}, lecture, glossary alone",
            course,
            transcribed(size, course.speech, folder),
            glossary,
            folder,
        )
        for name, sources in (("book", of_book), ("lecture", of_course)):
            compare(
                f"{size}, other clips, {name}'s model",
                other,
                transcribed(size, other.speech, folder),
                sources,
                folder,
            )

    print_header("Changed in correct text", "Book", "Other clips", "Lecture")
    for name, sources in (("Book's model", of_book), ("Lecture's model", of_course), ("Glossary", glossary)):
        print_row(name, *(changed_share(subject, sources, folder) for subject in (read, other, course)))
    time_correction(options.text, read.speech, folder)


if __name__ == "__main__":
    main()
