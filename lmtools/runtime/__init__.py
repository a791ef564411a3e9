"""How work runs, knowing nothing of language: files, workers, memory and compiled loops."""
