"""Four searches for dense groups, written in user functions alone."""

import nuri_core as nuri

from ._biclique import Biclique
from ._heavy_clique import HeavyClique
from ._near_clique import NearClique
from ._plex import Plex


@nuri.hookimpl
def nuri_computations() -> dict[str, type]:
    return {
        "plex": Plex,
        "near-clique": NearClique,
        "heavy-clique": HeavyClique,
        "biclique": Biclique,
    }
