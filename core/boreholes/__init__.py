"""Well paths, picks and logs, and what they say of each zone."""
