"""Which files of a folder are read, and why the others are not. `Folder.reason_to_pass` decides that."""

import logging
import os
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from lmtools.corpus.documents.kinds import KINDS, NoTextError, kind_named
from lmtools.corpus.dropped import count_letters
from lmtools.corpus.normalise import HIRAGANA, JAPANESE
from lmtools.corpus.source import Source
from lmtools.errors import LmtoolsError, input_error
from lmtools.inputs.chapters import Chapters
from lmtools.inputs.file_names import BUILD_FILES, LOG_ENDINGS, MEDIA, is_build_file, kind_by_ending
from lmtools.inputs.own_outputs import LEGACY_REGISTRY, is_work_folder, own_outputs
from lmtools.inputs.talks import duplicate_talks, is_media
from lmtools.runtime.files import identity
from lmtools.runtime.progress import announce

_FILES_NAMED = 8
_MIN_SHARE_OF_HIRAGANA = 0.05
# No program or list of settings has this much Japanese, however many comments it has.
_SHARE_OF_JAPANESE_IN_PURE_PROSE = 0.8
_log = logging.getLogger(__name__)


class Reason(NamedTuple):
    """Why a file is passed over. `inspect` counts files by `kind`, and a warning gives the `cause`, if there is one."""

    kind: str
    cause: str = ""

    @property
    def is_counted(self) -> bool:
        """Whether such a file is one of the user's inputs at all."""
        return self not in (_HIDDEN, _OWN, _LOOP, _BROKEN)


_HIDDEN = Reason("hidden files and folders")
_OWN = Reason("files that lmtools wrote", "lmtools wrote them")
_LOOP = Reason("links to folders", "they lead to folders that are read already, or lie above it")
_BROKEN = Reason("broken links", "they are broken links, or no files")
_NOT_TEXT = Reason(MEDIA, "they are not text")
_DUPLICATE_TALK = Reason("files that repeat a talk")
_NO_PROSE = Reason("files of data and the like", "it holds no Japanese prose; name the file to have it read")


@dataclass
class Content:
    """What reading a file has shown: its `text` (only the start, unless `is_whole`), or the `fault` that stopped it.

    `sample` has the file's first lines, unparsed, and is None if the file is binary.
    """

    format_name: str = ""
    text: str = ""
    is_whole: bool = False
    sample: str | None = None
    fault: LmtoolsError | None = None


def some_names(paths: Collection[str]) -> str:
    names = ", ".join(map(os.path.basename, islice(paths, _FILES_NAMED)))
    return names if len(paths) <= _FILES_NAMED else f"{names} and {len(paths) - _FILES_NAMED:,} more"


def _is_prose(text: str) -> bool:
    return len(HIRAGANA.findall(text)) > _MIN_SHARE_OF_HIRAGANA * len(text)


def _may_be_japanese(path: str) -> bool:
    with suppress(LmtoolsError, OSError), Source(path) as source:
        return bool(source.binary_start or JAPANESE.search(source.sample) or "\\u30" in source.sample)
    return True


def _is_prose_despite_its_name(path: str) -> bool:
    with suppress(LmtoolsError, OSError), Source(path) as source:
        text = "".join(source.head[:10_000].split())
        is_pure = count_letters(text) > _SHARE_OF_JAPANESE_IN_PURE_PROSE * len(text)
        return (is_pure or source.name.lower().endswith(LOG_ENDINGS)) and _is_prose(text)
    return False


def _raise(error: OSError) -> None:
    raise error


class Folder:
    """The files below a folder. `kept` lists those to read, in order, and `passed_over` maps the others to reasons.

    If `of_text` is false, as for a folder of recordings, only files that can never be input are passed over.
    """

    def __init__(self, path: str, *, of_text: bool) -> None:
        self.path = path
        self._of_text = of_text
        self._loops: set[str] = set()
        entries = self._walk()
        files = [Path(entry) for entry in entries if os.path.isfile(entry) and not self._is_hidden(entry)]
        registries = [Path(entry) for entry in entries if os.path.basename(entry) == LEGACY_REGISTRY]
        self._own = set(map(str, own_outputs(files, registries)))
        texts = [str(file) for file in files if str(file) not in self._own]
        # An English README does not make a corpus a folder of documents.
        self.has_documents = of_text and any(map(_may_be_japanese, filter(kind_named, texts)))
        self._chapters = Chapters()

        # Duplicates of a talk are looked for only among the files that no other reason rules out.
        self._duplicates: dict[str, str] = {}
        reasons = {entry: self.reason_to_pass_over(entry) for entry in entries}
        self._duplicates = (
            duplicate_talks([entry for entry in entries if not reasons[entry]]) if of_text else {}
        )
        reasons |= {entry: self.reason_to_pass_over(entry) for entry in self._duplicates}
        self.passed_over = {entry: reason for entry, reason in reasons.items() if reason}
        self.kept = [entry for entry in entries if entry not in self.passed_over]
        if self.has_documents:
            # Source formats, such as Markdown, come before the formats that are made from them, such as PDF.
            self.kept.sort(key=lambda file: [*KINDS, None].index(kind_named(file)))
        self.has_several_kinds = len(set(map(kind_named, self.kept))) > 1
        self._report()

    def reason_to_pass_over(self, path: str, content: Content | None = None) -> Reason | None:
        """Why a file is not read, or None if it is.

        Each file is judged by its name and start when the folder is listed. In a folder of documents, a kept file
        is judged again by its `content` while it is read, so that no document is parsed twice.
        """
        if self._is_hidden(path):
            return _HIDDEN
        if path in self._own or (is_work_folder(os.path.basename(path)) and os.path.isdir(path)):
            return _OWN
        if not os.path.isfile(path):
            return _LOOP if path in self._loops else _BROKEN
        if self._of_text and is_media(path):
            return Reason(MEDIA) if self.has_documents else _NOT_TEXT
        if path in self._duplicates:
            return _DUPLICATE_TALK
        if not self.has_documents:
            return None
        if content is None:
            if is_build_file(path, self.path):
                return Reason(BUILD_FILES)
            kind = kind_by_ending(path)
            return Reason(kind) if kind and not _is_prose_despite_its_name(path) else None

        cause = re.sub(r"^(?::\d+)?: ", "", str(content.fault).removeprefix(path))
        if isinstance(content.fault, NoTextError):
            return Reason("files without a text layer", cause)
        if not kind_named(path):
            # Beside documents, any other file may be more text, or else data or settings.
            if content.fault and (content.sample is None or _is_prose(content.sample)):
                return _NO_PROSE._replace(cause=cause)
            if content.fault or not _is_prose(content.text):
                return _NO_PROSE
        if content.is_whole and self._chapters.is_repeat(content.text, content.format_name):
            return self._as_repeat(content)
        return None

    def _as_repeat(self, content: Content) -> Reason:
        cause = "it repeats a document that was read in another format"
        own = self._chapters.new_sentences(content.text, content.format_name)
        if own:
            letters, longest = count_letters("".join(own)), max(own, key=count_letters)
            cause += f", but {letters:,} letters are its own, as in 「{longest[:20]}」; name the file to have it read"
        return Reason("files that repeat a chapter", cause)

    @staticmethod
    def _is_hidden(path: str) -> bool:
        return os.path.basename(path).startswith(".")

    def _walk(self) -> list[str]:
        """The sorted paths of the files, and of the folders that are not entered."""
        entries: list[Path] = []
        # A link back to a folder above would bring its other contents in, and then loop for ever.
        seen = set(map(identity, Path(self.path).resolve().parents))
        for parent, folders, names in os.walk(self.path, onerror=_raise, followlinks=True):
            if identity(parent) in seen:
                self._loops.add(str(Path(parent)))
                folders.clear()
                continue
            seen.add(identity(parent))
            closed = [name for name in folders if self._is_hidden(name) or is_work_folder(name)]
            entries += [Path(parent, name) for name in names + closed]
            folders[:] = sorted(set(folders).difference(closed))
        return list(map(str, sorted([*entries, *map(Path, self._loops)])))

    def _report(self) -> None:
        """Raise LmtoolsError if the folder has nothing to read, and otherwise report what is passed over."""
        paths: dict[Reason, list[str]] = {}
        for path, reason in self.passed_over.items():
            paths.setdefault(reason, []).append(path)
        counted = Counter({reason.kind: len(paths[reason]) for reason in paths if not reason.cause})
        del counted[_HIDDEN.kind], counted[_DUPLICATE_TALK.kind]
        if not self.kept and (counted or _NOT_TEXT in paths):
            raise input_error(
                self.path, None, "the folder holds only recordings and the like; give their transcripts"
            )
        if not self.kept and self._own:
            message = f"the folder holds only what lmtools wrote ({some_names(paths[_OWN])}); give the text"
            raise input_error(self.path, None, message)
        for reason in paths:
            if reason.cause:
                _log.warning("%s: passed over, as %s: %s", self.path, reason.cause, some_names(paths[reason]))
        if not self.kept:
            raise input_error(self.path, None, "the folder holds no files")
        if counted:
            announce(
                f"{self.path}: passed over " + ", ".join(f"{kind} ({n:,})" for kind, n in counted.items())
            )
        if self._duplicates:
            message = "%s: each talk counts once, from %s, so these duplicates are passed over: %s"
            better = some_names(dict.fromkeys(self._duplicates.values()))
            _log.warning(message, self.path, better, some_names(self._duplicates))
