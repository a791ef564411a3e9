"""EPUB: the pages in the order of the book's spine, then any others, each read as HTML."""

from lmtools.corpus.documents import web_pages
from lmtools.corpus.documents.prose import Unreadable
from lmtools.corpus.documents.zipped import Package
from lmtools.corpus.dropped import NAVIGATION, Dropped
from lmtools.corpus.encodings import guess_encoding, marked_encoding

_ENCRYPTED_PARTS = "META-INF/encryption.xml"


def _page(content: bytes) -> str:
    encoding, mark_length = marked_encoding(content) or (guess_encoding(content) or "utf-8", 0)
    return content[mark_length:].decode(encoding)


def prose_of(content: bytes, dropped: Dropped) -> str:
    book = Package(content)
    contents = book.resolve("", book.xml("META-INF/container.xml").find(".//{*}rootfile").get("full-path"))
    listing = book.xml(contents)
    items = {item.get("id"): item for item in listing.iterfind(".//{*}item")}
    spine = [items[reference.get("idref")] for reference in listing.iterfind(".//{*}itemref")]
    # Only encrypted pages matter: a book without copy protection often has encrypted fonts.
    locked = book.xml(_ENCRYPTED_PARTS).iterfind(".//{*}CipherReference") if _ENCRYPTED_PARTS in book else ()
    encrypted = {book.resolve("", part.get("URI")) for part in locked}
    texts = []
    for item in dict.fromkeys([*spine, *items.values()]):
        name = book.resolve(contents, item.get("href"))
        is_page = "html" in item.get("media-type", "html")
        if not is_page or (name not in book and item not in spine):
            continue
        if name in encrypted:
            raise Unreadable("is encrypted against copying (DRM); use an edition without DRM")
        page = web_pages.counted_page(_page(book.read(name)), dropped)
        if "nav" in item.get("properties", "").split():
            dropped.add(NAVIGATION, web_pages.decoded(page))
        else:
            # A book's <aside> is a note, not a sidebar.
            texts.append(
                web_pages.page_prose(page.replace("<aside", "<div").replace("</aside", "</div"), dropped)
            )
    return "\n".join(texts)
