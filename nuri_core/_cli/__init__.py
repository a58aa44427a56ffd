"""The `nuri` command."""
