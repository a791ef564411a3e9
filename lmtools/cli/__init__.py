"""Thin commands over the API. They import it when they run, so that `--help` is instant."""
