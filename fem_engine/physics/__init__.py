"""What is being solved: a module per kind, and the conditions on its boundaries."""
