"""Importing makes many objects and no rubbish, and Python's collector would search them all again and again."""

import gc


def while_loading() -> None:
    gc.set_threshold(200_000)


def once_loaded() -> None:
    """What has been loaded stays for good, so it is never searched again."""
    gc.freeze()
    gc.set_threshold(2000)
