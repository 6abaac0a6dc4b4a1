"""Hatfield's window."""
