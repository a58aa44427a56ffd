"""What compiled strategies share. Nothing here imports numba: a plugin hands it in."""
