"""Choose the format of a file, and read the file in that format."""

from collections.abc import Iterator
from itertools import islice

from lmtools.corpus.document import Passage
from lmtools.corpus.documents.kinds import kind_named
from lmtools.corpus.encodings import named_encoding
from lmtools.corpus.formats import mecab, tagged
from lmtools.corpus.known_formats import FORMATS, PLAIN_FORMATS, SPLIT_FORMATS, Format
from lmtools.corpus.refusals import checked_passages, has_sentences_for_words, refuse_unless_plain
from lmtools.corpus.source import Source
from lmtools.corpus.text_file import Block
from lmtools.errors import UsageError
from lmtools.runtime.compression import plain_name

# AsciiDoc, Texinfo, Re:VIEW, Org, Typst and Textile.
_OTHER_MARKUP = (".adoc", ".asc", ".asciidoc", ".texi", ".texinfo", ".re", ".org", ".typ", ".textile")
_LINES_IN_A_BLOCK = 10_000


def _named_format(name: str) -> Format:
    for fmt in FORMATS:
        if fmt.name == name:
            return fmt
    names = ", ".join(sorted(fmt.name for fmt in FORMATS))
    raise UsageError(f"--format must be one of {names}, not {name}")


def _bom_contradicts(encoding: str, source: Source) -> bool:
    """Whether the file's byte-order mark contradicts `encoding`. utf-16 and utf-32 agree with either byte order."""
    agreeing = (source.encoding, source.encoding.removesuffix("-le").removesuffix("-be"))
    return source.has_byte_order_mark and named_encoding(encoding) not in agreeing


def _note_unused_options(source: Source, fmt: Format) -> None:
    options = source.options
    if options.tier is not None and not fmt.has_tiers:
        source.notes.append(
            f"--tier has no effect on the format {fmt.name}, which has no tiers, so all of it is read; "
            "to read a part, put that in a file of its own"
        )
    if options.field is not None and not fmt.has_fields:
        source.notes.append(
            f"--field has no effect on the format {fmt.name}, whose text has a fixed place; "
            "to pick a key or a column, give --format jsonl or csv"
        )
    if options.encoding and source.binary_start:
        source.notes.append(f"--encoding has no effect on the format {fmt.name}, which has its own")
    elif options.encoding and _bom_contradicts(options.encoding, source):
        source.notes.append(
            f"--encoding {options.encoding} has no effect, as a byte-order mark says {source.encoding}; "
            "if the mark is wrong, remove it"
        )


def format_of(source: Source) -> Format:
    """The format that `--format` names, or else the one that the file's name shows, or the first to recognise it."""
    name = source.options.format or kind_named(source.name)
    return _named_format(name) if name else next(fmt for fmt in FORMATS if fmt.reader.recognise(source))


def _as_tokens(source: Source, fmt: Format) -> Iterator[Passage]:
    """Read tokenized text as other toolkits do: each line is a sentence, and each token is a word, unchanged."""
    has_tags = source.options.as_tokens == "with_tags"
    if fmt.name == "split" or (fmt.name == "tagged" and has_tags):
        yield from source.blocks()
        return
    lines = (tagged if fmt.name == "tagged" else mecab).lines_of_words(source)
    while batch := list(islice(lines, _LINES_IN_A_BLOCK)):
        spelled = (
            [f"{word.surface}+{word.pos}" if has_tags else word.surface for word in words] for words in batch
        )
        yield Block("".join(f"{' '.join(words)}\n" for words in spelled).encode(), source.path, 1)


def read_source(source: Source) -> tuple[Format, Iterator[Passage]]:
    """The file's format and passages. Without `--format`, input that seems not to be text raises LmtoolsError."""
    fmt = format_of(source)
    _note_unused_options(source, fmt)
    if source.options.as_tokens and not source.options.format and fmt.name in SPLIT_FORMATS[1:]:
        return _named_format("tokens"), _as_tokens(source, fmt)
    passages = fmt.reader.read(source)
    if source.options.format:
        if fmt.name == "tokens" and has_sentences_for_words(source.head[:20_000]):
            source.notes.append("has words as long as sentences; without --format tokens, they are split")
    # WikiExtractor's articles may quote markup, so they are not checked for it.
    elif fmt in PLAIN_FORMATS and fmt.name != "wikiextractor":
        refuse_unless_plain(source, fmt.name)
        if plain_name(source.name).lower().endswith(_OTHER_MARKUP):
            source.notes.append("its markup and code are read as words; convert it to HTML or Markdown")
    else:
        passages = checked_passages(source, passages, fmt.name)
    return fmt, passages
