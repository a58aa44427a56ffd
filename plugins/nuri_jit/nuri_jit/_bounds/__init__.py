"""Bounds that follow for certain from the syntax of a user's functions, and from their data."""
