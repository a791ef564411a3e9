"""ELAN's .eaf files."""

from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.document import Document
from lmtools.corpus.source import Source
from lmtools.corpus.tiers import tier_documents
from lmtools.corpus.timed import Segment, seconds, tiles_the_recording
from lmtools.corpus.xml_tree import Element, read_xml, root_tag

_ANNOTATIONS = ("ALIGNABLE_ANNOTATION", "REF_ANNOTATION")


def recognise(source: Source) -> bool:
    return root_tag(source) == "ANNOTATION_DOCUMENT"


def _slot_times(source: Source, root: Element) -> dict[str | None, float]:
    """Slots are listed in order of time, so one without a value takes that of the last."""
    times: dict[str | None, float] = {}
    time = 0.0
    for slot in root.find("TIME_SLOT"):
        if value := slot.attributes.get("TIME_VALUE"):
            time = seconds(source, value, slot.line) / 1000
        times[slot.attributes.get("TIME_SLOT_ID")] = time
    return times


def read(source: Source) -> Iterator[Document]:
    root = read_xml(source, {"TIME_SLOT", "TIER", "ANNOTATION_VALUE", *_ANNOTATIONS})
    times = _slot_times(source, root)
    by_id = {element.attributes.get("ANNOTATION_ID"): element for element in root.find(*_ANNOTATIONS)}

    def segment(annotation: Element) -> Segment:
        text = "".join(piece for value in annotation.children for piece in value.text)
        timed = annotation
        try:
            # A chain of references is as long as the hierarchy of tiers is deep.
            for _ in range(32):
                timed = by_id[timed.attributes["ANNOTATION_REF"]] if timed.tag == "REF_ANNOTATION" else timed
            start, end = (times[timed.attributes[f"TIME_SLOT_REF{side}"]] for side in (1, 2))
        except KeyError:
            raise source.error(
                annotation.line, "this annotation has no times; save it again from ELAN"
            ) from None
        return Segment(start, end, text, annotation.line)

    tiers: dict[str, list[Segment]] = {}
    dependent = set()
    for tier in root.find("TIER"):
        name = tier.attributes.get("TIER_ID", "")
        found = [replace(segment(annotation), speaker=name) for annotation in tier.find(*_ANNOTATIONS)]
        # Unlike Praat's empty intervals, empty annotations were made on purpose, and count as exchanges.
        if len(found) > 2 and tiles_the_recording(found):
            found = [replace(exchange, recording=f"{name} {number}") for number, exchange in enumerate(found)]
        tiers.setdefault(name, []).extend(found)
        dependent |= {name} if "PARENT_REF" in tier.attributes else set()
    return tier_documents(source, tiers, dependent)
