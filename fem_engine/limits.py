"""Limits set above real use, so that a slip of the finger is refused before it takes the machine's memory."""

import psutil

from fem_engine.errors import InputError, Location

MAX_CELLS = 200_000_000
MAX_UNKNOWNS = 300_000_000
MAX_MATRIX_ENTRIES = 2**31 - 1
MAX_QUADRATURE_DEGREE = 40
MAX_TIME_STEPS = 10_000_000
MAX_MODES = 1_000
MAX_SWEEP_VALUES = 10_000
MAX_LINE_POINTS = 100_000
MAX_INCLUDES = 1_000
MAX_EXPRESSION_LENGTH = 10_000
MAX_EXPRESSION_DEPTH = 100

_BYTES_PER_CELL = 250
_BYTES_PER_BYTE_READ = 4
_BYTES_PER_MATRIX_ENTRY = 50


def fits_in_memory(size: float) -> bool:
    return bool(size <= psutil.virtual_memory().total)


def check_data_size(size: int) -> None:
    if not fits_in_memory(size * _BYTES_PER_BYTE_READ):
        raise InputError(f"{size / 1e9:,.0f} GB of data would not fit in this machine's memory. Use a coarser mesh.")


def check_cell_count(count: int, location: Location) -> None:
    if count > MAX_CELLS:
        reason = f"the limit is {MAX_CELLS:,}"
    elif not fits_in_memory(count * _BYTES_PER_CELL):
        reason = "they would not fit in this machine's memory"
    else:
        return
    raise InputError(f"The mesh would have about {count:,} cells, and {reason}. Make it coarser.", location)


def check_refined_count(count: int, dim: int, times: int, location: Location) -> None:
    check_cell_count(count * 2 ** (dim * min(times, 40)), location)


def check_unknowns(count: int) -> None:
    if count > MAX_UNKNOWNS:
        raise InputError(
            f"There would be about {count:,} unknowns, and the limit is {MAX_UNKNOWNS:,}. "
            "Use fewer cells or an element of lower degree.",
            ("element",),
        )


def check_matrix_size(entries: int) -> None:
    size = entries * _BYTES_PER_MATRIX_ENTRY
    if entries > MAX_MATRIX_ENTRIES or not fits_in_memory(size):
        raise InputError(
            f"The matrix would need {size / 1e9:.0f} GB of memory or more, which this machine cannot give. "
            "Use fewer cells or an element of lower degree.",
            ("element",),
        )
