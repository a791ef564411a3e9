"""Markov template matching of stop consonants (Takara et al., 1986)."""
