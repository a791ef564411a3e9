"""What the formats of speech share: times, tiers, tags, cues and fillers."""
