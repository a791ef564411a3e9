"""After the decoder: N-best lists, phoneme durations, and choosing between recognisers."""
