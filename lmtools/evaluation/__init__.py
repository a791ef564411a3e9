"""Measuring models and recognisers."""
