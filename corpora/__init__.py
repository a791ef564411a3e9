"""Recipes that get public corpora. Run them from a clone, as `python -m corpora.NAME`."""
