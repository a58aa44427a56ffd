"""Conditions on attributes: their syntax, and their meaning as arrays. No code is evaluated."""
