"""A query with its conditions, score and groups, made ready for a plugin's kernel."""
