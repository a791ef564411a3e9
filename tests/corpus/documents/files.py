"""Small Office, EPUB and PDF files."""

import io
import zipfile

import docx
import pptx
import xlsxwriter
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls


def saved(document):
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()


def word_file(*paragraphs):
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "社外秘"
    for inside in paragraphs:
        document.element.body.insert(-1, parse_xml(f"<w:p {nsdecls('w', 'm')}>{inside}</w:p>"))
    return saved(document)


def run(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def pdf_file(*pages, trailer=""):
    """Each page is a list of (font, size, x, y, text). The font is H for rows, or V for columns."""
    fonts = "".join(
        f"/{way}<</Type/Font/Subtype/Type0/BaseFont/Mincho/Encoding/UniJIS-UCS2-{way}/DescendantFonts[<</Type/Font"
        "/Subtype/CIDFontType0/BaseFont/Mincho/CIDSystemInfo<</Registry(Adobe)/Ordering(Japan1)/Supplement 6>>>>]>>"
        for way in "HV"
    )
    kids = " ".join(f"{3 + 2 * number} 0 R" for number in range(len(pages)))
    objects = ["<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>"]
    for page in pages:
        drawn = "".join(
            f"BT /{way} {size} Tf {x} {y} Td <{text.encode('utf-16-be').hex()}> Tj ET\n"
            for way, size, x, y, text in page
        )
        contents = f"/Contents {len(objects) + 2} 0 R"
        objects.append(
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Resources<</Font<<{fonts}>>>>{contents}>>"
        )
        objects.append(f"<</Length {len(drawn)}>>\nstream\n{drawn}endstream")
    body = "".join(f"{number} 0 obj\n{each}\nendobj\n" for number, each in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer\n<</Root 1 0 R{trailer}>>\n%%EOF\n".encode()


def slides_file(title):
    deck = pptx.Presentation()
    deck.slides.add_slide(deck.slide_layouts[1]).shapes.title.text = title
    return saved(deck)


def sheets_file(*sheets):
    """Each sheet is one row."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        for row in sheets:
            book.add_worksheet().write_row(2, 1, row)
    return stream.getvalue()


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def book_file(*bodies, contents="", more=None):
    """An EPUB with a page for each body. Its manifest lists them backwards, and its spine in order."""
    pages = {f"page {number}": body for number, body in enumerate(bodies)} | {"nav": contents}
    items = "".join(
        f'<item id="{name}" href="text/{name.replace(" ", "%20")}.xhtml" properties="{name.split()[0]}" '
        'media-type="application/xhtml+xml"/>'
        for name in reversed(pages)
    )
    spine = "".join(f'<itemref idref="{name}"/>' for name in pages)
    listing = f"<manifest>{items}</manifest><spine>{spine}</spine>"
    parts = {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container><rootfiles><rootfile full-path="b/b.opf"/></rootfiles></container>',
        "b/b.opf": f'<package xmlns="http://www.idpf.org/2007/opf">{listing}</package>',
    }
    for name, body in pages.items():
        parts[f"b/text/{name}.xhtml"] = f"<html><head><title/></head><body>{body}</body></html>"
    return zipped(parts | (more or {}))
