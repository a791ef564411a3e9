"""Rescoring with phoneme durations (Ohkawa et al., 2006)."""
