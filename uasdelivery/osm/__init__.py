"""OpenStreetMap: places and features, through OSMnx or from an extract. The only network code."""
