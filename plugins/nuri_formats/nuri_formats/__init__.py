"""GraphML, GML, GEXF, Pajek and node-link JSON, for Nuri."""

from typing import Any

import nuri_core as nuri

from ._gml import GmlReader
from ._node_link import NodeLinkReader
from ._pajek import PajekReader
from ._xml import GexfReader, GraphmlReader


@nuri.hookimpl
def nuri_readers() -> dict[str, type[Any]]:
    return {
        "graphml": GraphmlReader,
        "gexf": GexfReader,
        "gml": GmlReader,
        "pajek": PajekReader,
        "node-link": NodeLinkReader,
    }
