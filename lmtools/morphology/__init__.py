"""Documents to arrays of words. No Python object per token lives past this package."""
