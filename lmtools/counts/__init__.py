"""Expected n-gram counts: accumulate, sort, merge and store."""
