"""Finding duplicates in a folder that holds each talk in several formats beside its recording."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

from lmtools.corpus.containers.json_values import unescaped
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.text_file import TextFile
from lmtools.errors import LmtoolsError

# Sound, film, pictures, and ELAN's settings.
_MEDIA = "wav|flac|mp3|m4a|aac|ogg|opus|wma|aiff?|sph|mp4|m4v|mkv|mov|avi|webm|wmv|mpe?g|jpe?g|png|webp|pfsx"
_MEDIA_FILE = re.compile(rf"\.(?:{_MEDIA})$", re.IGNORECASE)
# The formats that say most about times and speakers come first.
_EXTENSIONS = (
    "trn",
    "sdb",
    "xml",
    "csv",
    "eaf",
    "textgrid",
    "json",
    "ctm",
    "vtt",
    "srt",
    "ass",
    "ssa",
    "tsv",
    "aud",
    "sbv",
    "lrc",
    "jsonl",
    "wts",
    "txt",
)
# CEJC's utterances and transcription units, and then its annotations of the same talk.
_UNITS = ("-luu", "-transunit", "", "-morphsuw", "-morphluw", "-dialogact", "-xjtobi")
_ANNOTATIONS = _UNITS[3:]
_NAME = re.compile(
    rf"""
    (?P<talk> .+? )
    (?: _ic[0-9]{{2}} (?=-xjtobi) )?
    (?P<unit> {"|".join(_UNITS)} )
    (?: \. (?: {_MEDIA} | ja | jpn? | ja-\w+ ) )*
    \. (?P<extension> {"|".join(_EXTENSIONS)} )
    (?: \. (?: gz | bz2 | xz ) )?
    """,
    re.VERBOSE,
)
# CSJ keeps each format in a folder of its own.
_CSJ_NAME = re.compile(r"[adrsm][0-9]{2}[fm][0-9]{4}\.(?:trn|sdb|xml)")

_FOREIGN_WORD = re.compile("[A-Za-z]+")
_MIN_SHARE_IN_COMMON = 0.6
_MAX_FILES_PER_TALK = 32


class _TalkFile:
    """A file whose name shows which talk it may hold, and in what format. A lower `rank` is preferred."""

    def __init__(self, path: str, name: re.Match[str]) -> None:
        self.path = path
        is_of_csj = _CSJ_NAME.match(name[0]) is not None
        self.folder = "" if is_of_csj else os.path.dirname(path)
        self.kind = name["extension"]
        self.talk = name["talk"]
        self.is_plain = name["extension"] == "txt"
        self.is_of_corpus = is_of_csj or bool(name["unit"]) or name["extension"] in ("trn", "sdb")
        self.is_annotation = name["unit"] in _ANNOTATIONS
        self.rank = (self.is_annotation, _EXTENSIONS.index(name["extension"]), _UNITS.index(name["unit"]))

    @cached_property
    def trigrams(self) -> set[tuple[str, ...]]:
        """The trigrams of Japanese characters in the file's start, or else of Latin words. Markup adds few."""
        try:
            with TextFile(self.path) as file:
                text = "".join(block.text("ignore") for block in islice(file.blocks(), 1))
        except (LmtoolsError, OSError):
            # It is then kept, and reading it tells the user what is wrong.
            return set()
        text = unescaped(text)
        units = JAPANESE.findall(text) or _FOREIGN_WORD.findall(text)
        return set(zip(units, units[1:], units[2:], strict=False))

    def repeats(self, other: "_TalkFile") -> bool:
        """Whether this file duplicates `other`, of the same talk name. Only in CSJ and CEJC do names alone prove it."""
        if self.is_annotation:
            # Each speaker has a file of annotations, so files of equal rank are not duplicates.
            return other.rank != self.rank
        if self.folder == other.folder and other.is_of_corpus and not self.is_plain:
            return True
        if self.kind == other.kind and (self.is_plain or self.folder != other.folder):
            return False
        return len(self.trigrams & other.trigrams) > _MIN_SHARE_IN_COMMON * len(self.trigrams)


def is_media(path: str) -> bool:
    return _MEDIA_FILE.search(path) is not None


def _talks(paths: Sequence[str]) -> Iterator[list[_TalkFile]]:
    """The files grouped by talk name, across folders. A name that very many files share is grouped by folder."""
    names = {path: _NAME.fullmatch(os.path.basename(path).lower()) for path in paths}
    files = [_TalkFile(path, name) for path, name in names.items() if name and os.path.isfile(path)]
    uses = Counter(file.talk for file in files)
    talks: dict[tuple[str, str], list[_TalkFile]] = {}
    for file in files:
        folder = file.folder if uses[file.talk] > _MAX_FILES_PER_TALK else ""
        talks.setdefault((file.talk, folder), []).append(file)
    files.clear()
    while talks:
        # Popping frees one talk's cached trigrams before the next talk is compared.
        yield talks.popitem()[1]


def duplicate_talks(paths: Sequence[str]) -> dict[str, str]:
    """A map from each of these files that only duplicates a talk to the preferred file of that talk."""
    preferred = {}
    for files in _talks(paths):
        kept: list[_TalkFile] = []
        for file in sorted(files, key=lambda file: file.rank):
            better = next(filter(file.repeats, kept), None)
            if better:
                preferred[file.path] = better.path
            else:
                kept.append(file)
    return dict(sorted(preferred.items()))
