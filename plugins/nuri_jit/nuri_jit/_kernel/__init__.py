"""The parts of a kernel that are the same for every computation.

These files are written in the kernel language, and are read by the emitter. Python never runs them.
"""
