"""The typed description of a problem, and its TOML form."""
