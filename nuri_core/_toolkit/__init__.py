"""Libraries for plugins. The core runs without them."""
