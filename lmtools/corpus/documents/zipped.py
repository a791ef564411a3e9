"""Zip archives of XML parts, the container of Office files and EPUB books."""

import io
import posixpath
import zipfile
from typing import Any
from urllib.parse import unquote

from lxml import etree

from lmtools.corpus.documents.prose import Unreadable
from lmtools.corpus.limits import MAX_UNPACKED_BYTES


def local_name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


class Package:
    """A zip archive in memory. The listed sizes are checked first, and `zipfile` unpacks no more than those."""

    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        members = self._archive.infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES >> 20
            raise Unreadable(
                f"is over {limit} MiB when unpacked; split it, or take its pictures and videos out"
            )
        self._members = {unquote(member.filename).replace("\\", "/").lower(): member for member in members}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._members

    def read(self, name: str) -> bytes:
        if name not in self:
            raise ValueError(f"its part {name} is missing")
        return self._archive.read(self._members[name.lower()])

    def xml(self, name: str) -> Any:
        return etree.fromstring(self.read(name), etree.XMLParser(resolve_entities=False, no_network=True))

    @staticmethod
    def resolve(part: str, link: str) -> str:
        """The name of the part that a link in `part` leads to."""
        return posixpath.normpath(posixpath.join("/", posixpath.dirname(part), unquote(link))).lstrip("/")

    def related(self, part: str, *kinds: str) -> dict[str, str]:
        """The parts of these kinds that an Office part refers to, by their ids. The archive itself is the part ""."""
        relations = posixpath.join(posixpath.dirname(part), "_rels", f"{posixpath.basename(part)}.rels")
        return {
            relation.get("Id"): self.resolve(part, relation.get("Target"))
            for relation in (self.xml(relations) if relations in self else ())
            if relation.get("Type", "").rpartition("/")[2] in kinds
            and relation.get("TargetMode") != "External"
        }
