"""Mesh files, a module per format."""
