"""MeCab with unidic-lite. Normalising looks words up in it, and morphology splits text with it."""

import mmap
import os
import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache
from typing import cast

_ORIGIN = re.compile(rb"-([A-Za-z]{2,}),(?=(?:\xe3..)+,(?:\xe3..)+,)")
_KATAKANA = re.compile("[ァ-ヺー]+")
# After a kanji in an entry: any second kanji of the base form, the pronunciation, and the origin 漢 (Sino-Japanese).
_AFTER_KANJI = rb"([\xe4-\xe9]..)?,((?:\xe3..)+)," + "漢,".encode()
_SOUND = "([^ーンッ][ャュョ]?[ーンイツチクキッ]?)"
_TWO_SOUNDS = re.compile(_SOUND * 2)


def _dictionary_path(*names: str) -> str:
    import unidic_lite

    return os.path.join(unidic_lite.DICDIR, *names)


@cache
def parser(output: str) -> Callable[[str], str]:
    """A function that returns MeCab's output for a line. `output` has MeCab's command-line options for the format.

    Threads may share one, since a call holds the GIL throughout. It is cached because fugashi never frees a tagger.
    """
    import fugashi

    options = shlex.join(["-d", _dictionary_path(), "-r", _dictionary_path("mecabrc")])
    tagger = fugashi.GenericTagger(f'{options} -O "" -E "" {output}')
    return cast(Callable[[str], str], tagger.parse)


def _features() -> mmap.mmap:
    """The mapped sys.dic, to search each entry's features as plain CSV. MeCab can only look entries up by spelling."""
    with open(_dictionary_path("sys.dic"), "rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


@cache
def sino_readings(kanji: str) -> list[str]:
    """A list of at most one reading: the kanji's commonest in two-kanji Sino-Japanese words. Empty for a non-kanji."""
    sounds: Counter[str] = Counter()
    if "一" <= kanji <= "鿿":
        with _features() as features:
            for found in re.finditer(kanji.encode() + _AFTER_KANJI, features):
                halves = _TWO_SOUNDS.fullmatch(found[2].decode())
                starts_word = features[found.start() - 1] == ord(",")
                if halves and starts_word == bool(found[1]):
                    sounds[halves[1 if starts_word else 2]] += 1
    return [sound for sound, _ in sounds.most_common() if not sound.endswith("ッ")][:1]


@cache
def loanwords() -> dict[str, list[str]]:
    """The katakana spellings of each lower-case foreign word, taken from lemmas such as トークン-token."""
    found: dict[str, Counter[str]] = defaultdict(Counter)
    with _features() as features:
        for origin in _ORIGIN.finditer(features):
            lemma = features[features.rfind(b",", 0, origin.start()) + 1 : origin.start()].decode()
            if _KATAKANA.fullmatch(lemma):
                found[origin[1].decode().lower()][lemma] += 1
    # The usual lemma has the most entries, so it comes first.
    return {word: [lemma for lemma, _ in lemmas.most_common()] for word, lemmas in found.items()}


@cache
def grammar_tags() -> frozenset[str]:
    """Every part of speech, conjugation type and form of the dictionary, whole and up to its hyphen."""
    tags = set()
    with open(_dictionary_path("left-id.def"), encoding="utf-8") as contexts:
        for context in contexts:
            tags.update(context.partition(" ")[2].split(",")[:6])
    return frozenset(tags | {tag.partition("-")[0] for tag in tags}) - {"*"}
