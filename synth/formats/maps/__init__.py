"""Maps: points and lines in GeoJSON, OFDS, KML, Shapefile and GeoPackage, and the network that they draw."""
