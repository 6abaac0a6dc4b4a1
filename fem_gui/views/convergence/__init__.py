"""The Convergence view."""
