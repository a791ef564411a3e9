"""Analysed shards, kept under a hash of their text, so that a rebuild or a resumed build skips MeCab."""

import hashlib
import os
import shutil
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

from lmtools.corpus.document import Document, Passage
from lmtools.corpus.normalise import normalise
from lmtools.corpus.spelling.ja1 import normalise_ja1
from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary
from lmtools.errors import LmtoolsError
from lmtools.morphology.analyser import ANALYSER, FIRST_ANALYSER
from lmtools.morphology.mecab import words_of
from lmtools.morphology.shard import FORMAT_VERSION, load_words
from lmtools.morphology.words import Words
from lmtools.pipeline.checkpoints import Checkpoints
from lmtools.runtime.cache_folders import home_folder
from lmtools.runtime.files import atomic_output

MAX_BYTES = 8 << 30
_SUFFIX, _UNFINISHED = f".{FORMAT_VERSION}.words", ".unfinished"
# Entries with this suffix are under a hash of the passages' `repr`, which is slow to make.
_EARLIER_SUFFIX = ".words"
_KEY = "[0-9a-f]" * 40
_SECONDS_TO_RESUME = 7 * 24 * 3600


def usual_folder() -> Path | None:
    """Where the cache is unless the user names a place. None if there is no home folder."""
    if os.environ.get("LMTOOLS_CACHE"):
        return Path(os.environ["LMTOOLS_CACHE"])
    folder = home_folder("XDG_CACHE_HOME", ".cache") / "lmtools"
    return folder if folder.is_absolute() else None


def _spelled_out(passage: Passage) -> str:
    """It tells passages apart as `repr` does, in a tenth of the time."""
    if not isinstance(passage, Document):
        return repr(passage)
    parts = [f"{len(part)}:{part}" if isinstance(part, str) else repr(part) for part in passage.parts]
    return "".join([type(passage).__name__, str(passage.continues), *parts])


def _key(analyser: dict[str, str], passages: Iterable[str], terms: UserDictionary) -> str:
    digest = hashlib.sha256(repr(analyser).encode())
    digest.update("".join(passages).encode("utf-16-le", "surrogatepass"))
    if terms:
        digest.update(terms.digest.encode())
    return digest.hexdigest()[:40]


def _has_the_words_of_ja1(passage: Passage) -> bool:
    if not isinstance(passage, Document):
        return False
    written = [part for part in passage.parts if isinstance(part, str)]
    normalised = list(map(normalise, written))
    if normalised != list(map(normalise_ja1, written)):
        return False
    # ja-1 also dropped each 〇 that MeCab took for a symbol.
    lines = [line for line in "".join(normalised).split("\n") if "〇" in line]
    return not any(word[:2] == ("〇", "補助記号") for line in lines for word in words_of(line))


@dataclass(frozen=True)
class Cache:
    """It only saves time, so an entry that cannot be read or written is passed over.

    Entries of `ja-1` lack the grammar that rewriting asks of a word, so they do not serve one that `needs_grammar`.
    """

    folder: Path
    needs_grammar: bool = False

    def entry(self, passages: Sequence[Passage], terms: UserDictionary = NO_TERMS) -> Path:
        """Where the words of a shard are, or will be. An entry of `ja-1` serves if its words still hold.

        Args:
            passages: What the reading options made of the files, so the key needs none of those.
            terms: The words that stay whole.
        """
        entry = self.folder / f"{_key(ANALYSER, map(_spelled_out, passages), terms)}{_SUFFIX}"
        if os.path.exists(entry) or not self._has_earlier_entries:
            return entry
        described = list(map(repr, passages))
        second, first = (
            self.folder / f"{_key(analyser, described, terms)}{_EARLIER_SUFFIX}"
            for analyser in (ANALYSER | {"version": "2"}, FIRST_ANALYSER)
        )
        if os.path.exists(second):
            return second
        if not self.needs_grammar and os.path.exists(first) and all(map(_has_the_words_of_ja1, passages)):
            return first
        return entry

    @cached_property
    def _has_earlier_entries(self) -> bool:
        with suppress(OSError):
            return any(self.folder.glob(f"{_KEY}{_EARLIER_SUFFIX}"))
        return False

    def checkpoints(self, key: str) -> Checkpoints:
        return Checkpoints(self.folder / f"{key}{_UNFINISHED}")

    @staticmethod
    def take(entry: Path, target: Path) -> Words | None:
        """Copies the entry, which another command may evict at any time."""
        try:
            shutil.copyfile(entry, target)
            with suppress(OSError):
                os.utime(entry)
            return load_words(target, is_trusted=False)
        except (OSError, LmtoolsError):
            return None

    @staticmethod
    def keep(entry: Path, source: Path) -> None:
        with suppress(OSError), atomic_output(entry) as stream:
            stream.write(source.read_bytes())

    def evict(self) -> None:
        """Remove the entries that have gone unused for longest, until the rest fit, and old checkpoints."""
        with suppress(OSError):
            for folder in self.folder.glob(f"{_KEY}{_UNFINISHED}"):
                if time.time() - folder.stat().st_mtime > _SECONDS_TO_RESUME:
                    shutil.rmtree(folder)
            paths = chain(*(self.folder.glob(f"{_KEY}{suffix}") for suffix in (_SUFFIX, _EARLIER_SUFFIX)))
            entries = [(path.stat(), path) for path in paths]
            total = 0
            for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
                total += status.st_size
                if total > MAX_BYTES:
                    path.unlink()
