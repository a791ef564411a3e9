"""N-best lists, from Julius logs, Kaldi's tables and JSON Lines."""
