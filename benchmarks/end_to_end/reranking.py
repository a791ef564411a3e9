"""Reranking Whisper's lists: python -m benchmarks.end_to_end.reranking DIET_FOLDER WORK_FOLDER

Diet sentences are said by a synthetic voice. Recordings, lists and models in WORK_FOLDER are used again.
Take a new folder for other numbers of sentences.
Only Whisper needs torch and transformers: --python names an interpreter that has them.
"""

import argparse
import json
import lzma
import random
import re
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import lmtools
from benchmarks.common.measure import print_header, print_row
from benchmarks.common.turns import speak, write_wav
from lmtools import Settings
from lmtools.evaluation.error_rates.matching import References
from lmtools.evaluation.error_rates.utterances import read_utterances
from lmtools.evaluation.error_rates.wer import sign_test
from lmtools.rescoring.nbest.language_scores import LanguageModel
from lmtools.rescoring.nbest.writing import write_best

MODEL_PARTS = ["part0.txt.xz", "part1.txt.xz", "part2.txt.xz"]
SPOKEN_PARTS = {"tuning": "part8.txt.xz", "test": "part9.txt.xz"}
MODELS = {
    "default": Settings(),
    "plain": Settings(smoothing="kn", pauses="none", fillers="none", vocab_size=0),
}
# Without brackets, Latin letters and other signs, which the voice may say otherwise than they are written.
SAYABLE = re.compile("[ぁ-ゖァ-ヺー一-鿿々、]{20,45}。")


def text_of(path):
    return lzma.decompress(path.read_bytes()).decode()


def unseen_sentences(path, seen, count):
    """Sentences in a seeded order. None occurs in `seen`, even inside a longer one or with other commas."""
    sentences = sorted(set(filter(SAYABLE.fullmatch, text_of(path).splitlines())))
    random.Random(0).shuffle(sentences)
    seen = seen.replace("、", "")
    drawn = []
    for sentence in sentences:
        if len(drawn) < count and sentence.replace("、", "").removesuffix("。") not in seen:
            drawn.append(sentence)
    return drawn


def recorded(sentences, role, work):
    """Write the sentences as a reference, and give a recording of each."""
    named = {f"{role}_{number:03}": sentence for number, sentence in enumerate(sentences)}
    (work / f"{role}.txt").write_text("".join(f"{name} {text}\n" for name, text in named.items()), "utf-8")
    wavs = [work / f"{name}.wav" for name in named]
    for wav in wavs:
        if not wav.exists():
            write_wav(work / "partial.wav", speak(named[wav.stem]))
            (work / "partial.wav").replace(wav)
    return wavs


def decode(options):
    """Write Whisper's lists for the sentences of each role."""
    seen = "".join(text_of(options.diet / part) for part in MODEL_PARTS)
    for role, part in SPOKEN_PARTS.items():
        sentences = unseen_sentences(options.diet / part, seen, getattr(options, role))
        seen += "\n".join(sentences)
        wavs = recorded(sentences, role, options.work)
        script = Path(__file__).with_name("whisper_lists.py")
        subprocess.run([options.python, script, options.work / f"{role}.jsonl", *wavs], check=True)


def by_mean_score(lists, target):
    """The same lists as Whisper ranks them by default: by the mean log probability of a token."""
    records = [json.loads(line) for line in lists.read_text("utf-8").splitlines()]
    for record in records:
        for hypothesis in record["hypotheses"]:
            hypothesis["score"] /= hypothesis["length"]
        record["hypotheses"].sort(key=lambda hypothesis: -hypothesis["score"])
    target.write_text("".join(json.dumps(record) + "\n" for record in records), "utf-8")
    return target


def character_errors(result, reference):
    """The number in each utterance's chosen text."""
    said = References(read_utterances(reference).tokens, with_fillers=False)
    matches = [said.match(name, text.split()) for name, text in result.best.items()]
    return [match.character_path.errors.errors for match in matches]


def phone_error_rate(result, reference):
    """Another spelling of the same sounds is no error here."""
    chosen = reference.with_name("chosen.txt")
    write_best(chosen, result.best)
    return lmtools.error_rates(reference, chosen).phones.error_rate


def rankings(work):
    """The results without a language model, and those with one."""

    def reranked(model, lists=work / "test.jsonl", **options):
        return lmtools.rerank(work / f"{model}.arpa", lists, reference=work / "test.txt", **options)

    tuning = {"tune": work / "tuning.jsonl", "tune_reference": work / "tuning.txt"}
    means = by_mean_score(work / "test.jsonl", work / "means.jsonl")
    baselines = {
        "Whisper, by summed score": reranked("default", lm_weight=0, word_penalty=0),
        "Whisper, by mean score": reranked("default", means, lm_weight=0, word_penalty=0),
        "A tuned length bonus alone": reranked("default", lm_weight=0, **tuning),
    }
    others = {"The default model, untuned": reranked("default")}
    others["The default model, tuned"] = reranked("default", **tuning)
    with patch.object(LanguageModel, "_unknown_share", return_value=0.0):
        others["The same, with unknown words as plain `<unk>`"] = reranked("default", **tuning)
    others["The plain model, tuned"] = reranked("plain", **tuning)
    return baselines, others


def report(baselines, others, reference):
    """The sign test is on character errors, against the baseline that has the fewest."""
    strongest = min((character_errors(result, reference) for result in baselines.values()), key=sum)
    print_header("Ranking", "Weight", "Word penalty", "Words", "Characters", "Phones", "Better, worse", "p")
    for name, result in (baselines | others).items():
        weights = (f"{result.lm_weight:g}", f"{result.word_penalty:g}")
        rates = [change.after.error_rate for change in (result.words, result.characters)]
        rates.append(phone_error_rate(result, reference))
        test = sign_test(character_errors(result, reference), strongest)
        tally = f"{test.better}, {test.worse}"
        print_row(name, *weights, *(f"{rate:.1%}" for rate in rates), tally, f"{test.p_value:.1g}")

    words, characters = result.words.best_possible, result.characters.best_possible
    print(
        f"\nThe best of each list: {words.error_rate:.1%} of words, {characters.error_rate:.1%} of characters"
    )
    print(f"{result.utterances} sentences, {words.units:,} words, {characters.units:,} characters")
    distinct = sum(len({score.text for score in scores}) for scores in result.scores.values())
    print(f"{distinct:,} of {result.hypotheses:,} hypotheses are distinct")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("diet", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--tuning", type=int, default=50, help="the number of sentences to tune on")
    parser.add_argument("--test", type=int, default=120, help="the number of sentences to test on")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    decode(options)
    for name, settings in MODELS.items():
        model = options.work / f"{name}.arpa"
        if not model.exists():
            lmtools.build([options.diet / part for part in MODEL_PARTS], model, settings)
    report(*rankings(options.work), options.work / "test.txt")


if __name__ == "__main__":
    main()
