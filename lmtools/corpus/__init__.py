"""Files to documents: decoding, normalising, and one reader per format."""
