"""What recognisers write: logs, timed words, subtitles and control tokens."""
