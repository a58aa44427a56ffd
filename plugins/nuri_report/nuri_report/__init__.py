"""Self-contained HTML reports of Nuri results."""
