"""From files and Python objects to graphs."""
