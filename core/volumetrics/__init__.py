"""Oil and gas in place."""
