"""Sizes past which input is refused. docs/reference/inputs.md states them."""

MAX_LINE_BYTES = 64 << 20
# For XML, JSON and TextGrid files, which are read whole. Other formats may be of any size.
MAX_WHOLE_FILE_BYTES = 512 << 20
# The first is for documents that are text, such as HTML. The second is for PDF and Office files, packed or unpacked.
MAX_DOCUMENT_BYTES = 128 << 20
MAX_UNPACKED_BYTES = 256 << 20
MAX_TAG_DEPTH = 32
MAX_XML_DEPTH = 64
MAX_ARPA_ORDER = 32
# Six words of this length fit the 800 bytes that Julius allows an ARPA line. A longer word counts as <unk>.
MAX_WORD_BYTES = 120
