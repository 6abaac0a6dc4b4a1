"""The Draw view: sketching shapes, placing solids, and meshes by hand."""
