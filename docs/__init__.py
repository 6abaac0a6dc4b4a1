"""The manual, which ships with Hatfield for its Help."""
