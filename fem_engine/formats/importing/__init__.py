"""What the mesh readers share: parsing numbers, and turning what a file holds into a sound draft."""
