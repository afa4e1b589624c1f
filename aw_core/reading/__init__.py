"""Files as people save them: bytes become a table of cells, and cells a series."""
