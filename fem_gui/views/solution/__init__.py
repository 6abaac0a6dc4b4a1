"""The Solution view: the picture of a result, its frames, and the tools that measure it."""
