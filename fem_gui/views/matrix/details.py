"""What the Matrix view says beneath its pictures."""

from collections.abc import Iterator

import numpy as np

from fem_engine.arrays import Array
from fem_engine.results.algebra import Algebra
from fem_engine.results.layouts import Layout
from fem_gui.views.mesh_board import where_is
from fem_gui.widgets.texts import entry_text, number_text, subscript

_MOST_LISTED = 30


def facts(algebra: Algebra, condition: float | None) -> str:
    size, entries = len(algebra.system.load), algebra.system.matrix.nnz
    if not size:
        return "Every unknown is fixed, so no equation is left."
    parts = [
        f"{size:,} × {size:,}",
        f"{entries:,} {'entry' if entries == 1 else 'entries'} ({number_text(100 * entries / size**2, digits=3)} %)",
        f"bandwidth {algebra.bandwidth:,}",
        "symmetric" if algebra.is_symmetric else "not symmetric",
    ]
    if condition is not None:
        parts.append("singular" if np.isinf(condition) else f"condition number ≈ {number_text(condition, digits=3)}")
    if algebra.is_frozen:
        parts.append(f"taken at t = 0 and u = {number_text(algebra.problem.level)}")
    if algebra.problem.boundaries.ties:
        parts.append("before periodic or floating unknowns are tied")
    return "   ·   ".join(parts)


def about_unknown(algebra: Algebra, unknown: int) -> str:
    problem, row = algebra.problem, algebra.rows[unknown]
    lines = [f"Unknown {unknown} {where_is(problem.space, unknown)}."]
    for value in problem.fixed.values[problem.fixed.unknowns == unknown]:
        lines.append(f"A Dirichlet condition fixes it at {number_text(value, digits=6)}.")
    lines.append(f"Its cells are {_listed(problem.space.support(np.array([unknown])))}.")
    if row < 0:
        return " ".join([*lines, "Its row and column have been eliminated."])
    own, system = algebra.system.matrix[[row]], algebra.system
    texts = (entry_text(value, algebra.largest) for value in own.data[:_MOST_LISTED])
    terms = [
        f"{text} u[{system.unknowns[column]}]" for text, column in zip(texts, own.indices, strict=False) if text != "0"
    ]
    left = " + ".join(terms or ["0"]).replace("+ −", "− ") + " + …" * (own.nnz > _MOST_LISTED)
    return f"{' '.join(lines)}\n\nIts row reads\n{left} = {entry_text(system.load[row], algebra.largest)}"


def about_entry(algebra: Algebra, test: int, trial: int) -> str:
    shares, place = algebra.shares(test, trial), algebra.rows[[test, trial]]
    if not shares:
        return f"The unknowns {test} and {trial} share no cell, so their entry is zero and is not stored."
    total = entry_text(sum(shares.values()), algebra.largest)
    lines = [f"Entry ({test}, {trial}) = {total}, the sum of"]
    lines += [f"   {entry_text(share, algebra.largest)} from cell {cell}" for cell, share in shares.items()]
    if place.min() < 0:
        lines.append("Elimination has taken it out.")
    elif (shown := entry_text(algebra.system.matrix[tuple(place)], algebra.largest)) != total:
        lines.append(
            f"So far it is {shown}."
            if algebra.wanted.cells is not None
            else f"The Dirichlet method has made it {shown}."
        )
    return "\n".join(lines)


def about_cell(algebra: Algebra, cell: int, unknowns: Array) -> str:
    pairs = ",  ".join(f"φ{subscript(local)} → {unknown}" for local, unknown in enumerate(unknowns, start=1))
    text = f"Cell {cell} adds its element matrix, on the right, to the marked entries."
    text += f"\n\nIts functions, and the unknowns that they belong to:\n{pairs}"
    has_boundary_terms = any(cell in over.cells for over, _ in algebra.problem.boundaries.integrals)
    return text + "\n\nThe Neumann and Robin terms on its sides are included." * has_boundary_terms


def storage_text(layouts: list[Layout], largest: float) -> str:
    return "\n".join(line for layout in layouts for line in _layout_lines(layout, largest))


def _layout_lines(layout: Layout, largest: float) -> Iterator[str]:
    yield f"{layout.name}: {layout.size:,} bytes"
    for name, (start, length) in layout.arrays.items():
        texts = map(str, start) if start.dtype.kind == "i" else (entry_text(value, largest) for value in start)
        yield f"  {name:<13}{' '.join(texts)}{f' … ({length:,} in all)' * (length > len(start))}"


def _listed(numbers: Array) -> str:
    return ", ".join(map(str, numbers[:_MOST_LISTED])) + ", …" * (len(numbers) > _MOST_LISTED)
