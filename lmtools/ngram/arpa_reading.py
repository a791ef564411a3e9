"""Reading any toolkit's ARPA file. What is odd but clear is accepted and noted; the rest is refused."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby

import numpy as np

from lmtools.corpus.limits import MAX_ARPA_ORDER
from lmtools.corpus.text_file import Block, TextFile
from lmtools.morphology.interning import string_table
from lmtools.ngram.arpa_lines import BLANK_LINES, ParsedLines, parse_lines
from lmtools.ngram.bundled import model_source
from lmtools.ngram.checksum import Checksum
from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input
from lmtools.runtime.tasks import thread_map
from lmtools.symbols import BOS, EOS, UNK

# What KenLM gives an unknown word when the model has no <unk>.
MISSING_UNKNOWN = -100.0

_HEADING = re.compile(rb"[ \t]*\\(?:(data|end)\\|([0-9]{1,4})-grams:)[ \t]*\n", re.IGNORECASE)
_SIZE = re.compile(r"ngram\s+([0-9]{1,4})\s*=\s*([0-9]{1,18})", re.IGNORECASE)
# A section of n-grams is known by its order, and the others by these.
_PREAMBLE, _HEADER, _END = -1, 0, -2
_NAMED_SECTIONS = {b"data": _HEADER, b"end": _END}


@dataclass
class ArpaForm:
    """How a file was written, for `check`. `notes` has, for each order, the counts of irregular lines by kind."""

    checksum: Checksum = field(default_factory=Checksum)
    encoding: str = "utf-8"
    has_byte_order_mark: bool = False
    has_carriage_returns: bool = False
    has_preamble: bool = False
    has_padded_header: bool = False
    has_trailing_text: bool = False
    spells_unknown_in_capitals: bool = False
    declared: list[int] = field(default_factory=list)
    notes: list[Array] = field(default_factory=list)


def _headings(data: bytes) -> Iterator[re.Match[bytes]]:
    at = data.find(b"\\")
    while at >= 0:
        line_start = data.rfind(b"\n", 0, at) + 1
        heading = _HEADING.match(data, line_start)
        if heading:
            yield heading
        at = data.find(b"\\", data.index(b"\n", at))


def _pieces(file: TextFile, checksum: Checksum) -> Iterator[tuple[tuple[int, int], Block]]:
    """The file in blocks that each lie in one section, each with that section and the line number of its heading."""
    section = _PREAMBLE
    heading_line = 1
    for block in file.blocks():
        checksum.add(block.data)
        start = 0
        line = block.first_line
        for heading in _headings(block.data):
            name = (heading[1] or b"").lower()
            if section == _END or (section == _PREAMBLE and name != b"data"):
                continue
            yield (section, heading_line), Block(block.data[start : heading.start()], block.path, line)
            line += block.data.count(b"\n", start, heading.end())
            section = _NAMED_SECTIONS[name] if name else int(heading[2])
            heading_line = line - 1
            start = heading.end()
        yield (section, heading_line), Block(block.data[start:], block.path, line) if start else block


def _has_more_than_comments(block: Block) -> bool:
    return any(line.strip() and not line.startswith(b"#") for line in block.data.split(b"\n"))


class _Reader:
    def __init__(self, file: TextFile, threads: int | None) -> None:
        self.file = file
        self.threads = threads
        self.form = ArpaForm(encoding=file.encoding, has_byte_order_mark=file.has_byte_order_mark)
        self.vocabulary: list[str] = []
        self.orders: list[Ngrams] = []
        self.lists_unknown = True
        self.table = string_table([b"-"])

    def read(self) -> BackoffModel:
        sections: list[int] = []
        for (section, line), group in groupby(_pieces(self.file, self.form.checksum), lambda piece: piece[0]):
            blocks = (block for _, block in group)
            if section == _PREAMBLE:
                self.form.has_preamble = any(map(_has_more_than_comments, blocks))
            elif section == _HEADER and _HEADER not in sections:
                self._read_header(blocks, line)
            elif section == _END:
                self._skip_empty_orders(len(self.form.declared) + 1, line)
                self.form.has_trailing_text = any(block.data.strip() for block in blocks)
            else:
                self._read_order(section, blocks, line)
            sections.append(section)
        if _HEADER not in sections:
            raise self.file.error(1, "there is no \\data\\ line, so this is not an ARPA model")
        if _END not in sections:
            raise self._cut_short()
        self.form.has_carriage_returns = self.file.has_carriage_returns
        while not len(self.orders[-1]):
            self.orders.pop()
        return BackoffModel(self.vocabulary, self.orders, self.lists_unknown)

    def _cut_short(self) -> Exception:
        return self.file.error(
            self.file.lines_read, "the file ends before \\end\\; it is cut short, get it again"
        )

    def _read_header(self, blocks: Iterator[Block], heading_line: int) -> None:
        declared = self.form.declared
        for block in blocks:
            for number, line in enumerate(block.text().split("\n"), block.first_line):
                if not line.strip():
                    continue
                size = _SIZE.fullmatch(line.strip())
                if not size or int(size[1]) != len(declared) + 1:
                    raise self.file.error(number, f"`ngram {len(declared) + 1}=COUNT` should stand here")
                if len(declared) == MAX_ARPA_ORDER:
                    raise self.file.error(number, f"orders above {MAX_ARPA_ORDER} are not read")
                declared.append(int(size[2]))
                self.form.has_padded_header |= line != f"ngram {len(declared)}={declared[-1]}"
        if not declared or not declared[0]:
            raise self.file.error(heading_line, "the header promises no 1-grams; the model is empty")

    def _skip_empty_orders(self, order: int, line: int) -> None:
        """Read as empty each order below this one that the file has no section for."""
        while len(self.orders) + 1 < order:
            self._read_order(len(self.orders) + 1, iter(()), line)

    def _read_order(self, order: int, blocks: Iterator[Block], line: int) -> None:
        if not len(self.orders) < order <= len(self.form.declared):
            raise self.file.error(line, "this section is out of order, or missing from the header")
        self._skip_empty_orders(order, line)
        slots, pool = self.table
        parse = partial(parse_lines, order=order, slots=slots, pool=pool)
        # An empty block comes first, so that even an empty section has a part.
        parts = [parse(Block(b"", self.file.path, line)), *thread_map(parse, blocks, self.threads)]
        ngrams = Ngrams.joined([part.ngrams for part in parts])
        notes = np.sum([part.notes for part in parts], axis=0)
        declared = self.form.declared[order - 1]
        if len(ngrams) != declared:
            if self.file.lines_read == line + len(ngrams) + notes[BLANK_LINES]:
                raise self._cut_short()
            message = (
                f"the header promises {declared} {order}-grams, and {len(ngrams)} follow; mend the header"
            )
            raise self.file.error(line, message)
        self.form.notes.append(notes)
        if order == 1:
            ngrams = self._take_vocabulary(ngrams, parts, line)
        self.orders.append(ngrams)

    def _take_vocabulary(self, unigrams: Ngrams, parts: list[ParsedLines], line: int) -> Ngrams:
        """Make the vocabulary of the parsed 1-grams, and return them with their ids and with <unk>."""
        words = [word for part in parts for word in part.spellings]
        known = set(words)
        if len(known) < len(words):
            repeated, _ = Counter(words).most_common(1)[0]
            raise self.file.error(line, f"{repeated} is listed twice; remove one")
        for marker in (BOS, EOS):
            if marker not in known:
                raise self.file.error(line, f"{marker} is not among the 1-grams; no sentence can be scored")
        probabilities, backoffs = unigrams.log_probabilities, unigrams.log_backoffs
        if known.isdisjoint((UNK, UNK.upper())):
            self.lists_unknown = False
            words.append(UNK)
            probabilities = np.append(probabilities, np.float32(MISSING_UNKNOWN))
            backoffs = np.append(backoffs, np.float32(0))
        self.table = string_table([word.encode() for word in words])
        if UNK not in known and self.lists_unknown:
            self.form.spells_unknown_in_capitals = True
            words[words.index(UNK.upper())] = UNK
        self.vocabulary = words
        ids = np.arange(len(words), dtype=np.uint32)
        return Ngrams(ids[:, None].copy(), probabilities, backoffs)


def read_arpa_with_form(path: Input, threads: int | None = None) -> tuple[BackoffModel, ArpaForm]:
    with TextFile(model_source(path)) as file:
        reader = _Reader(file, threads)
        return reader.read(), reader.form


def read_arpa(path: Input, threads: int | None = None) -> BackoffModel:
    """The model in an ARPA file, parsed on up to `threads` threads. Raises LmtoolsError at a faulty line."""
    return read_arpa_with_form(path, threads)[0]
