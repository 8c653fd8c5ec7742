"""Reports for a safety case, and their evidence folder."""
