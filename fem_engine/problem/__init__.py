"""A project made concrete: its mesh built, its names resolved and its expressions parsed."""
