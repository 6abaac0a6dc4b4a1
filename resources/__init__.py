"""Files that ship with Hatfield."""
