"""Example projects, their meshes and their thumbnails."""
