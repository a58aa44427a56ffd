"""GraphML, GML, GEXF, Pajek and node-link JSON, for Nuri."""
