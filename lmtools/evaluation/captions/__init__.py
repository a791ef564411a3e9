"""A decoder's words as readable text and subtitles."""
