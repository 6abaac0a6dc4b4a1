"""The main window, which only wires the parts together."""
