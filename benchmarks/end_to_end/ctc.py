"""A real CTC model with the export: python -m benchmarks.end_to_end.ctc TEXT WORK_FOLDER

It needs torch, transformers, pyctcdecode, and the program espeak-ng. The recogniser is English.
A synthetic voice says the last 60 fitting lines of TEXT, and the model is of the others.
"""

import json
import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import numpy as np
import pyctcdecode
import soundfile
import soxr
import torch
from flashlight.lib.text import decoder as flashlight
from flashlight.lib.text.decoder.kenlm import KenLM
from flashlight.lib.text.dictionary import Dictionary
from transformers import Wav2Vec2ForCTC, Wav2Vec2Processor

import lmtools
from benchmarks.common.measure import print_header, print_row
from lmtools import Settings, Text

MODEL = "facebook/wav2vec2-base-960h"
SENTENCES = 60


def emissions(lines, work):
    processor, network = Wav2Vec2Processor.from_pretrained(MODEL), Wav2Vec2ForCTC.from_pretrained(MODEL)
    processor.tokenizer.save_pretrained(work / "tokenizer")
    for line in lines:
        subprocess.run(["espeak-ng", "-v", "en-us", "-w", work / "said.wav", "--", line.lower()], check=True)
        samples, rate = soundfile.read(work / "said.wav")
        values = processor(
            soxr.resample(samples, rate, 16000), sampling_rate=16000, return_tensors="pt"
        ).input_values
        with torch.no_grad():
            yield network(values).logits[0].log_softmax(-1).numpy()


def collapsed(numbers, tokens):
    kept = [tokens[number] for number, _ in groupby(numbers)]
    return "".join(token for token in kept if not token.startswith("<")).replace("|", " ")


def by_flashlight(files, tokens, all_logs):
    options = flashlight.LexiconFreeDecoderOptions(
        beam_size=50, beam_size_token=32, beam_threshold=50, lm_weight=0.5, sil_score=0, log_add=False,
        criterion_type=flashlight.CriterionType.CTC,
    )  # fmt: skip
    language = KenLM(files[0], Dictionary(files[1]))
    decoder = flashlight.LexiconFreeDecoder(options, language, tokens.index("|"), tokens.index("<pad>"), [])
    return [collapsed(decoder.decode(logs.ctypes.data, *logs.shape)[0].tokens, tokens) for logs in all_logs]


def by_printed_lines(usage, logs):
    names = {"pyctcdecode": pyctcdecode, "json": json, "logits": logs}
    exec(usage.partition("# pyctcdecode:")[2], names)
    return names["text"]


def as_results(lines):
    return Text(f"u{number} {line}" for number, line in enumerate(lines))


if __name__ == "__main__":
    work = Path(sys.argv[2])
    lines = Path(sys.argv[1]).read_text("utf-8").upper().splitlines()
    said = [line for line in dict.fromkeys(lines) if re.fullmatch("[A-Z' ]{40,90}", line)][-SENTENCES:]
    all_logs = list(emissions(said, work))
    text = Text(line for line in lines if line not in said)
    lmtools.build(text, work / "lm.arpa", Settings(tokenizer=work / "tokenizer", order=6, smoothing="kn"))
    export = lmtools.export_ctc(work / "lm.arpa", work / "ctc")
    tokens = Path(export.files[1]).read_text("utf-8").split()
    print_header("Decoder", "Word errors", "Character errors")
    for name, heard in {
        "No model": [collapsed(np.argmax(logs, axis=1), tokens) for logs in all_logs],
        "flashlight": by_flashlight(export.files, tokens, all_logs),
        "pyctcdecode": [by_printed_lines(export.usage, logs) for logs in all_logs],
    }.items():
        result = lmtools.error_rates(as_results(said), as_results(heard))
        print_row(name, f"{result.words.error_rate:.1%}", f"{result.characters.error_rate:.1%}")
