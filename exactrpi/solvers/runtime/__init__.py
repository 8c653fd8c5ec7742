"""A governor and a safety filter that round-off cannot bring to a halt."""
