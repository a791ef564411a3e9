"""Back-off models: estimating them from counts, reading and writing ARPA, scoring and checking."""
