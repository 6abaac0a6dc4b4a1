"""The outline, the inspector and the tables."""
