"""Small made-up inputs for `duration` and `select`: python -m corpora.examples -o DIR

The sentences are the model-written sample's. Durations, scores and errors are drawn at random by simple
rules, so these files show the formats and the commands, and say nothing about quality.
"""

import argparse
import json
import random
import re
from pathlib import Path

from lmtools.corpus.normalise import normalise
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import words_of
from lmtools.morphology.phones import VOWELS, kana_phones
from lmtools.runtime.files import write_text

SAMPLE = Path(__file__).parent / "sample" / "text.txt"
TimedPhone = tuple[str, float, float, int]


def _clauses() -> list[list[Entry]]:
    clauses = (words_of(normalise(clause)) for clause in re.split("[、。\n]", SAMPLE.read_text("utf-8")))
    return [words for words in clauses if len(words) > 2 and all(kana_phones(word.reading) for word in words)]


def _timed(words: list[Entry], draw: random.Random, spread: float = 0.12) -> list[TimedPhone]:
    """Long vowels take twice as long, consonants less, and the last phone of a particle more."""
    phones, time, rate = [("sil", 0.0, 0.2, -1)], 0.2, draw.uniform(0.055, 0.095)
    for number, word in enumerate(words):
        for left, phone in reversed(list(enumerate(reversed(kana_phones(word.reading))))):
            factor = 2 if ":" in phone else 1 if phone in VOWELS else 0.7
            factor *= 1.5 if word.pos == "助詞" and not left else 1
            end = round(time + rate * factor * draw.lognormvariate(0, spread), 3)
            phones.append((phone, time, end, number))
            time = end
    return phones


def _phone_table(speakers: range, clauses: list[list[Entry]], draw: random.Random) -> str:
    rows = ["speaker\tutt\tstart\tend\tphone\tword\tpos\n"]
    for speaker in speakers:
        for utterance, words in enumerate(clauses):
            for phone, start, end, number in _timed(words, draw):
                word = words[number] if number >= 0 else Entry("")
                rows.append(
                    f"s{speaker}\tu{utterance}\t{start}\t{end}\t{phone}\t{word.surface}\t{word.pos}\n"
                )
    return "".join(rows)


def _garbled(words: list[Entry], weak: str, pool: list[Entry], draw: random.Random) -> list[Entry]:
    """A recogniser that often confuses the words of one part of speech, and seldom any other."""
    alike = [word for word in pool if word.pos == weak]
    return [
        draw.choice(alike) if draw.random() < (0.35 if word.pos == weak else 0.01) else word for word in words
    ]


def _record(name: str, words: list[Entry], is_right: bool, draw: random.Random) -> dict[str, object]:
    phones = _timed(words, draw, 0.12 if is_right else 0.3)
    acoustic = round(draw.gauss(-2000 + 4 * is_right, 4), 1)
    return {
        "utt": name,
        "words": [w.surface for w in words],
        "acoustic": acoustic,
        "language": -50.0,
        "phones": phones,
    }


def write_examples(folder: Path) -> None:
    draw, clauses = random.Random(0), _clauses()
    pool, half = [word for words in clauses for word in words], len(clauses) // 2
    files = {
        "phones.tsv": _phone_table(range(12), clauses[:half], draw),
        "test-phones.tsv": _phone_table(range(12, 14), clauses[half:], draw),
        "reference.txt": "".join(
            f"u{n} {' '.join(w.surface for w in words)}\n" for n, words in enumerate(clauses)
        ),
    }
    records: dict[str, list[dict[str, object]]] = {name: [] for name in ("dev", "nbest", "first", "second")}
    for number, words in enumerate(clauses):
        rivals = [words, *(_garbled(words, "名詞", pool, draw) for _ in range(4))]
        listed = [_record(f"u{number}", rival, rival == words, draw) for rival in rivals]
        records["dev" if number < half else "nbest"] += sorted(
            listed, key=lambda found: -float(str(found["acoustic"]))
        )
        for name, weak in (("first", "助詞"), ("second", "名詞")):
            heard = _garbled(words, weak, pool, draw)
            records[name].append(_record(f"u{number}", heard, heard == words, draw))
    for name, listed in records.items():
        files[f"{name}.jsonl"] = "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in listed)
    for name, text in files.items():
        write_text(folder / name, text)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, required=True)
    write_examples(parser.parse_args().output)
