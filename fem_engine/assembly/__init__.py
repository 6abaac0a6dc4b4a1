"""From a weak form on a space to a sparse system."""
