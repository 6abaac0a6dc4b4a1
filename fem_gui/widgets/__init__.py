"""Building blocks that the views and panels share."""
