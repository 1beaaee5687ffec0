"""Read and write files safely: encodings, TOML, CSV and GIS layers, whatever they hold."""
