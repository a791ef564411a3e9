"""A model and its lexicon, in the files that a decoder reads."""
