"""Readers of notes, manuals, slides and papers. Each turns a file into lines of prose and counts what it drops."""
