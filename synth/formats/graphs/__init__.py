"""Graphs with attributes: GML, GraphML, GeoJSON, node-link JSON and networkx."""
