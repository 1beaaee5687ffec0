"""Where things are and how far apart: the only room that does geodesy."""
