"""ELAN's .eaf files."""

from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.containers.xml_tree import Element, read_xml, root_tag
from lmtools.corpus.document import Document
from lmtools.corpus.source import Source
from lmtools.corpus.speech.tiers import tier_documents
from lmtools.corpus.speech.timed import Segment, are_contiguous, parse_seconds

_ANNOTATIONS = ("ALIGNABLE_ANNOTATION", "REF_ANNOTATION")
# A chain of references is as long as the hierarchy of tiers is deep.
_MAX_REFERENCES = 32


def recognise(source: Source) -> bool:
    return root_tag(source) == "ANNOTATION_DOCUMENT"


def _slot_times(source: Source, root: Element) -> dict[str | None, float]:
    """The seconds of each time slot. Slots are in order of time, so one without a value takes the previous one's."""
    times: dict[str | None, float] = {}
    time = 0.0
    for slot in root.find("TIME_SLOT"):
        value = slot.attributes.get("TIME_VALUE")
        if value:
            time = parse_seconds(source, value, slot.line) / 1000
        times[slot.attributes.get("TIME_SLOT_ID")] = time
    return times


def _aligned(annotation: Element, by_id: dict[str | None, Element]) -> Element:
    """The annotation that gives this one its times: itself, or the one to which its references lead."""
    for _ in range(_MAX_REFERENCES):
        if annotation.tag != "REF_ANNOTATION":
            break
        annotation = by_id[annotation.attributes["ANNOTATION_REF"]]
    return annotation


def read(source: Source) -> Iterator[Document]:
    root = read_xml(source, {"TIME_SLOT", "TIER", "ANNOTATION_VALUE", *_ANNOTATIONS})
    times = _slot_times(source, root)
    by_id = {element.attributes.get("ANNOTATION_ID"): element for element in root.find(*_ANNOTATIONS)}

    def segment(annotation: Element, speaker: str) -> Segment:
        try:
            aligned = _aligned(annotation, by_id)
            start = times[aligned.attributes["TIME_SLOT_REF1"]]
            end = times[aligned.attributes["TIME_SLOT_REF2"]]
        except KeyError:
            message = "this annotation has no times; save it again from ELAN"
            raise source.error(annotation.line, message) from None
        text = "".join("".join(value.text) for value in annotation.children)
        return Segment(start, end, text, annotation.line, speaker)

    tiers: dict[str, list[Segment]] = {}
    dependent = set()
    for tier in root.find("TIER"):
        name = tier.attributes.get("TIER_ID", "")
        found = [segment(annotation, name) for annotation in tier.find(*_ANNOTATIONS)]
        # Unlike Praat's empty intervals, empty annotations were made on purpose, so they count in this test.
        if len(found) > 2 and are_contiguous(found):
            found = [replace(exchange, recording=f"{name} {number}") for number, exchange in enumerate(found)]
        tiers.setdefault(name, []).extend(found)
        if "PARENT_REF" in tier.attributes:
            dependent.add(name)
    return tier_documents(source, tiers, dependent)
