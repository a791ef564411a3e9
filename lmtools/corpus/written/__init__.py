"""Cleaning of written text: unspoken markup, speaker labels and wrapped lines."""
