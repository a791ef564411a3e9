"""Runs the stages over shards. Each command's function lives here."""
