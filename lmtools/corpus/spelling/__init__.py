"""The steps of `normalise`, each with its tables."""
