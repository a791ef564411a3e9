"""Small made-up inputs for `rescore`, `duration` and `select`: python -m corpora.examples -o DIR

The sentences are the model-written sample's. Durations, scores and errors are drawn at random by simple
rules, so these files show the formats and the commands, and say nothing about quality.
"""

import argparse
import json
import random
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from lmtools.corpus.normalise import normalise
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import words_of
from lmtools.morphology.phones import VOWELS, kana_phones
from lmtools.runtime.files import write_text

SAMPLE = Path(__file__).parent / "sample" / "text.txt"
# A phone, its start, its end, and the number of its word.
TimedPhone = tuple[str, float, float, int]


def _clauses() -> list[list[Entry]]:
    clauses = []
    for text in re.split("[、。\n]", SAMPLE.read_text("utf-8")):
        words = words_of(normalise(text))
        if len(words) > 2 and all(kana_phones(word.reading) for word in words):
            clauses.append(words)
    return clauses


def _relative_length(phone: str) -> float:
    if ":" in phone:
        return 2
    return 1 if phone in VOWELS else 0.7


def _timed(words: list[Entry], draw: random.Random, spread: float = 0.12) -> list[TimedPhone]:
    """Long vowels take twice as long, consonants less, and the last phone of a particle more."""
    rate = draw.uniform(0.055, 0.095)
    time = 0.2
    timed = [("sil", 0.0, time, -1)]
    for number, word in enumerate(words):
        phones = kana_phones(word.reading)
        for place, phone in enumerate(phones, 1):
            factor = _relative_length(phone)
            if word.pos == "助詞" and place == len(phones):
                factor *= 1.5
            end = round(time + rate * factor * draw.lognormvariate(0, spread), 3)
            timed.append((phone, time, end, number))
            time = end
    return timed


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


def _reference(clauses: list[list[Entry]]) -> str:
    lines = []
    for number, words in enumerate(clauses):
        text = " ".join(word.surface for word in words)
        lines.append(f"u{number} {text}\n")
    return "".join(lines)


def _garbled(words: list[Entry], weak: str, pool: list[Entry], draw: random.Random) -> list[Entry]:
    """A recogniser that often confuses the words of one part of speech, and seldom any other."""
    alike = [word for word in pool if word.pos == weak]
    heard = []
    for word in words:
        error_rate = 0.35 if word.pos == weak else 0.01
        heard.append(draw.choice(alike) if draw.random() < error_rate else word)
    return heard


def _record(name: str, heard: list[Entry], truth: list[Entry], draw: random.Random) -> dict[str, Any]:
    """A right hypothesis has more regular durations, and on average a slightly better score."""
    is_right = heard == truth
    phones = _timed(heard, draw, spread=0.12 if is_right else 0.3)
    mean_score = -1996 if is_right else -2000
    return {
        "utt": name,
        "words": [word.surface for word in heard],
        "acoustic": round(draw.gauss(mean_score, 4), 1),
        "language": -50.0,
        "phones": phones,
    }


def _as_raw_text(hypotheses: list[dict[str, Any]]) -> dict[str, Any]:
    """One utterance's list as an end-to-end recogniser gives it."""
    listed = [
        {"text": "".join(record["words"]) + "。", "score": round((record["acoustic"] + 1970) / 5, 2)}
        for record in hypotheses
    ]
    return {"utt": hypotheses[0]["utt"], "hypotheses": listed}


def write_examples(folder: Path) -> None:
    """Write timed phones, N-best lists, two recognisers' results, their reference and a CTC model's tokens."""
    draw = random.Random(0)
    clauses = _clauses()
    half = len(clauses) // 2
    write_text(folder / "phones.tsv", _phone_table(range(12), clauses[:half], draw))
    write_text(folder / "test-phones.tsv", _phone_table(range(12, 14), clauses[half:], draw))
    write_text(folder / "reference.txt", _reference(clauses))
    characters = sorted(
        {*"、。", *(character for words in clauses for word in words for character in word.surface)}
    )
    write_text(folder / "tokens.txt", "".join(f"{token}\n" for token in ["<blank>", *characters]))

    pool = [word for words in clauses for word in words]
    records: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for number, words in enumerate(clauses):
        name = f"u{number}"
        rivals = [_garbled(words, "名詞", pool, draw) for _ in range(4)]
        hypotheses = [_record(name, heard, words, draw) for heard in (words, *rivals)]
        hypotheses.sort(key=lambda record: -record["acoustic"])
        records["dev" if number < half else "nbest"] += hypotheses
        records["dev-texts" if number < half else "texts"].append(_as_raw_text(hypotheses))
        for recogniser, weak in (("first", "助詞"), ("second", "名詞")):
            heard = _garbled(words, weak, pool, draw)
            records[recogniser].append(_record(name, heard, words, draw))
    for stem, listed in records.items():
        lines = [json.dumps(record, ensure_ascii=False) + "\n" for record in listed]
        write_text(folder / f"{stem}.jsonl", "".join(lines))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, required=True)
    write_examples(parser.parse_args().output)
