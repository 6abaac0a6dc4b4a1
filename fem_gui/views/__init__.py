"""The pictures in the middle of the window. Each reads the document, and never another view."""
