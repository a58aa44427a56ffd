"""The hook specs, the registry, and the catalogue of our own plugins."""
