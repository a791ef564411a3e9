"""Choosing between two recognisers, word by word (Aono et al.)."""
