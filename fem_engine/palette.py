"""The colours of curves and of boundary conditions, in the window and in exported pictures alike."""

# Told apart with any colour vision (after Okabe and Ito, 2008).
SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c8c8c", "#6b4c9a")
# Grey means no condition and pink the selection, so neither stands for one.
CONDITION_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#56b4e9", "#d55e00", "#6b4c9a", "#b5b21c", "#8c564b")
