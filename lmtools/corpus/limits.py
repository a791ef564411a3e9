"""Sizes past which input is refused. docs/reference/inputs.md states them."""

MAX_LINE_BYTES = 64 << 20
# For XML, JSON and TextGrid files, which are read whole. Other formats may be of any size.
MAX_WHOLE_FILE_BYTES = 512 << 20
# For Markdown, HTML and the other documents that are text; and for PDF and Office files, also when unpacked.
MAX_DOCUMENT_BYTES = 128 << 20
MAX_UNPACKED_BYTES = 256 << 20
MAX_TAG_DEPTH = 32
MAX_XML_DEPTH = 64
MAX_ARPA_ORDER = 32
# Six such words still fit the 800 bytes that Julius allows an ARPA line. A longer one counts as <unk>.
MAX_WORD_BYTES = 120
