"""The isolated words of audio/words: their phones, their WAV files, and Julius's results for them."""

import csv
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate

import numpy as np
import soundfile

from benchmarks.common.measure import CORES
from benchmarks.common.turns import write_wav
from lmtools.audio.starter.julius_process import JuliusGrammar
from lmtools.corpus.normalise import normalise
from lmtools.morphology.mecab import words_of
from lmtools.morphology.morae import to_katakana
from lmtools.morphology.phones import kana_phones
from lmtools.rescoring.durations.phone_set import PHONE_IDS, PHONE_NAMES
from lmtools.rescoring.nbest.reading import read_nbest
from tests.decoders import julius


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines(), delimiter="\t"))


def spoken_phones(row):
    """The kana as said. UniDic's pronunciation settles which vowels are long, if it is of the same reading."""
    kana = to_katakana(row["reading"])
    listed = "".join(word.reading for word in words_of(normalise(row["word"])))
    agrees = (own in (other, "ー") for own, other in zip(listed, kana, strict=True))
    if len(listed) == len(kana) and all(agrees):
        return kana_phones(listed)
    phones = " ".join(kana_phones(kana))
    phones = re.sub(r"e i(?!:)", "e:", phones)
    phones = re.sub(r"o [ou](?!:)", "o:", phones)
    phones = re.sub(r"\b([aiue]) \1(?!:)", r"\1:", phones)
    return tuple(phones.split())


def word_wavs(audio, work, rows):
    (work / "wav").mkdir(parents=True, exist_ok=True)
    paths = [work / "wav" / f"{row['id']}.wav" for row in rows]
    for path in paths:
        if not path.exists():
            samples, _ = soundfile.read(audio / "words" / f"{path.stem}.flac")
            write_wav(path, samples)
    return paths


def decoded(log, wavs, *options, model="ptm"):
    """A log that is already there is used again."""
    if not log.exists():
        with ThreadPoolExecutor() as pool:
            parts = [part.tolist() for part in np.array_split(np.array(wavs), CORES)]
            logs = pool.map(lambda part: julius(*options, wavs=part, model=model), parts)
            log.write_text("".join(logs), "utf-8")
    return log


def word_grammar(words):
    """Figure 6 of Goto et al.: silence, a word, silence."""
    categories = [[("silB", ["silB"])], words, [("silE", ["silE"])]]
    return JuliusGrammar(categories, arcs=[(0, 0, 1), (1, 1, 2), (2, 2, 3)], final=3)


def aligned_words(audio, work):
    """Each word's (phone, start, end), from the monophone model, where it picks the right word among all."""
    rows = rows_of(audio / "words/index.tsv")
    wavs = word_wavs(audio, work, rows)
    references = {row["id"]: spoken_phones(row) for row in rows}
    grammar = word_grammar([("word", phones) for phones in sorted(set(references.values())) if phones])
    for name, text in zip(("all.dfa", "all.dict"), grammar.files(), strict=True):
        (work / name).write_text(text)
    log = decoded(
        work / "aligned.log", wavs, "-dfa", work / "all.dfa", "-v", work / "all.dict", "-palign", model="mono"
    )
    aligned = {}
    for name, hypotheses in read_nbest(log, 1).items():
        for found in hypotheses[:1]:
            phones = [PHONE_NAMES[PHONE_IDS[phone]] for phone in found.phones]
            times = [0, *accumulate(found.durations)]
            if tuple(phones[1:-1]) == references[name]:
                aligned[name] = list(zip(phones, times, times[1:], strict=False))
    return aligned
