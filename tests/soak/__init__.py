"""A seeded differential run of every computation against an independent answer.

Each module with a function `trial(rng, folder)` is a case. It draws one question from `rng` alone.
"""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "support"))
