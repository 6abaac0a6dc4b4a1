"""A matrix in, a vector out."""
