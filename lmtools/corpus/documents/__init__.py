"""Notes, manuals, slides and papers. Each module turns one kind into lines of prose, and counts what it drops."""
