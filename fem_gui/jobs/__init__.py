"""The worker process that reads, meshes and solves."""
