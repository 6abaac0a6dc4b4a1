"""The Basis view and its three pages."""
