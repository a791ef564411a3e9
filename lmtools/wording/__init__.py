"""Written words to spoken ones: rules, conjugation, and how often speakers choose each form."""
