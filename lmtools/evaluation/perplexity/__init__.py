"""Perplexity: test text as tokens, the engines that score them, and the sums."""
