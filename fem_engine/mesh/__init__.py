"""The mesh with its named groups, its topology, and the mapping of its cells."""
