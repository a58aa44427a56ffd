"""Plugins that ship in the wheel. The core reaches them only through the registry."""
