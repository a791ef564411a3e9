"""Tidying written text: what is not said, labels, and wrapped lines."""
