"""Further formats for Nuri. Each library is imported only when its format is read."""

from typing import Any

import nuri_core as nuri

from ._dl import DlReader
from ._dot import DotReader
from ._gml import GmlReader
from ._lists import AdjacencyListReader, Graph6Reader, LadReader, LglReader
from ._matrices import MatReader, NpzReader
from ._neo4j import Neo4jReader
from ._node_link import CxReader, NodeLinkReader
from ._pajek import PajekReader
from ._tables import ArrowReader, ExcelReader, ParquetReader
from ._triples import NTriplesReader, TurtleReader
from ._xml import GexfReader, GraphmlReader, XgmmlReader


@nuri.hookimpl
def nuri_readers() -> dict[str, type[Any]]:
    return {
        "graphml": GraphmlReader,
        "gexf": GexfReader,
        "xgmml": XgmmlReader,
        "gml": GmlReader,
        "pajek": PajekReader,
        "node-link": NodeLinkReader,
        "cx": CxReader,
        "dot": DotReader,
        "dl": DlReader,
        "ntriples": NTriplesReader,
        "turtle": TurtleReader,
        "neo4j": Neo4jReader,
        "lgl": LglReader,
        "adjlist": AdjacencyListReader,
        "lad": LadReader,
        "graph6": Graph6Reader,
        "excel": ExcelReader,
        "parquet": ParquetReader,
        "arrow": ArrowReader,
        "npz": NpzReader,
        "mat": MatReader,
    }
