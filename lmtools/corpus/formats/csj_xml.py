"""CSJ's XML: Talk > IPU > LUW > SUW."""

from collections.abc import Iterator

from lmtools.corpus.containers.xml_tree import Element, read_xml, root_tag
from lmtools.corpus.document import Document
from lmtools.corpus.source import Source
from lmtools.corpus.speech.timed import Segment, parse_seconds, speaker_documents


def recognise(source: Source) -> bool:
    return root_tag(source) == "Talk"


def _segment(source: Source, unit: Element) -> Segment:
    start = parse_seconds(source, unit.attributes.get("IPUStartTime", ""), unit.line)
    end = parse_seconds(source, unit.attributes.get("IPUEndTime", ""), unit.line)
    text = "".join(word.attributes.get("OrthographicTranscription", "") for word in unit.find("SUW"))
    return Segment(start, end, text, unit.line, unit.attributes.get("Channel", "L"))


def read(source: Source) -> Iterator[Document]:
    units = read_xml(source, {"IPU", "SUW"}).find("IPU")
    return speaker_documents(source, (_segment(source, unit) for unit in units))
