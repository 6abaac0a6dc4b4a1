"""Shapes, the set formula that combines them, and meshing through Gmsh."""
