"""Colours for results whose vertices have weights of either sign."""

from collections.abc import Sequence

import nuri_core as nuri

_GAIN, _LOSS, _NEUTRAL = (178, 24, 43), (33, 102, 172), 247


class WeightScale:
    """From blue through white to red, with one scale for all the results."""

    def __init__(self, results: Sequence[nuri.Result]) -> None:
        weights = [x for result in results for x in weights_of(result)]
        self._least, self._greatest = min([0.0, *weights]), max([0.0, *weights])
        self.is_used = bool(weights)

    def colour(self, weight: float) -> str:
        end, hue = (self._greatest, _GAIN) if weight > 0 else (self._least, _LOSS)
        share = weight and 0.2 + 0.8 * weight / end  # so that even a small one shows its sign
        return "#" + "".join(f"{round(_NEUTRAL + share * (x - _NEUTRAL)):02x}" for x in hue)

    def legend(self) -> list[tuple[str | None, str]]:
        ends = dict.fromkeys((self._least, 0.0, self._greatest))
        return [(f"weight {x:.4g}", self.colour(x)) for x in ends]


def weights_of(result: nuri.Result) -> list[float]:
    """Its field `weights`, if that has a number for each vertex."""
    weights = getattr(result, "weights", None)
    is_fit = isinstance(weights, list) and len(weights) == len(result.vertex_numbers)
    is_fit = is_fit and all(isinstance(x, float) and abs(x) < float("inf") for x in weights or ())
    return list(weights or ()) if is_fit else []
