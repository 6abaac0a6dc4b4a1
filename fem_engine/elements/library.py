"""Every element on offer. A family listed in FAMILIES appears in the project file, the window and the tests."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cache, partial

from fem_engine.elements.cells import CELLS, HEXAHEDRON, LINE, QUAD, TETRA, TRIANGLE, Cell
from fem_engine.elements.element import Element, centre_values, point_values
from fem_engine.elements.polynomials import Polynomial, complete, tensor
from fem_engine.errors import InputError, suggestion


@cache
def lagrange(cell: Cell, degree: int, /) -> Element:
    space = (complete if cell.is_simplex else tensor)(cell.dim, degree)
    return Element(cell, degree, space, [dof for dim in range(cell.dim + 1) for dof in point_values(cell, dim, degree)])


@cache
def serendipity(cell: Cell) -> Element:
    """Q2 without the nodes inside faces and cells: the shape of 8-node quadrilaterals and 20-node hexahedra."""
    space = [monomial for monomial in tensor(cell.dim, 2) if next(iter(monomial)).count(2) <= 1]
    return Element(cell, 2, space, point_values(cell, 0, 2) + point_values(cell, 1, 2))


@cache
def p2_with_bubble(cell: Cell) -> Element:
    """P2 and the bubble L1 L2 L3, whose cubic part is x^2 y + x y^2 (Crouzeix and Raviart, 1973)."""
    p2 = lagrange(cell, 2)
    return Element(cell, 2, [*p2.space, {(2, 1): 1, (1, 2): 1}], p2.dofs + centre_values(cell, 2))


@cache
def crouzeix_raviart(cell: Cell) -> Element:
    """Linear, and continuous only at the facets' centres (Crouzeix and Raviart, 1973)."""
    return Element(cell, 1, complete(cell.dim, 1), centre_values(cell, cell.dim - 1))


@cache
def rotated_q1(cell: Cell, mean: bool, nonparametric: bool) -> Element:
    """Linear, plus the differences of squares (Rannacher and Turek, 1992)."""
    squares = [tuple(2 * (axis == other) for other in range(cell.dim)) for axis in range(cell.dim)]
    differences: list[Polynomial] = [{squares[axis]: 1, squares[axis + 1]: -1} for axis in range(cell.dim - 1)]
    space = complete(cell.dim, 1) + differences
    return Element(cell, 1, space, centre_values(cell, cell.dim - 1, mean), nonparametric)


@dataclass(frozen=True)
class Family:
    """What a project's `element` names: an element for each of some cells."""

    name: str
    summary: str
    cells: tuple[Cell, ...]
    on: Callable[[Cell], Element]
    facet_degree: int | None = None
    """The degree of the quadrature on boundaries, where the element needs a particular one."""
    for_distorted_cells: str | None = None
    """The family to use instead on cells that are not parallelograms."""

    def fits(self, cells: Collection[Cell]) -> bool:
        return all(cell in self.cells for cell in cells)


_HIGHEST_LAGRANGE_DEGREE = {LINE: 8, TRIANGLE: 5, QUAD: 4, TETRA: 3, HEXAHEDRON: 3}
_DEGREE_WORDS = {1: "linear", 2: "quadratic", 3: "cubic", 4: "quartic", 5: "quintic"}


def _of_degree(degree: int, cell: Cell) -> Element:
    return lagrange(cell, degree)


def _lagrange_family(degree: int) -> Family:
    cells = tuple(cell for cell in CELLS.values() if degree <= _HIGHEST_LAGRANGE_DEGREE[cell])
    return Family(f"P{degree}", _DEGREE_WORDS.get(degree, f"degree {degree}"), cells, partial(_of_degree, degree))


def _rotated_family(mean: bool, nonparametric: bool) -> Family:
    name = "RQ1" if mean else "RQ1-mid"
    return Family(
        f"{name}-np" if nonparametric else name,
        f"rotated, facet {'means' if mean else 'centres'}{', nonparametric' if nonparametric else ''}",
        (QUAD, HEXAHEDRON),
        partial(rotated_q1, mean=mean, nonparametric=nonparametric),
        facet_degree=None if mean else 0,
        for_distorted_cells=None if nonparametric else f"{name}-np",
    )


_LAGRANGE = [_lagrange_family(degree) for degree in range(1, 9)]
_Q_SPELLINGS = {f"Q{family.name[1:]}": replace(family, name=f"Q{family.name[1:]}") for family in _LAGRANGE}

FAMILIES = {
    family.name: family
    for family in (
        *_LAGRANGE,
        Family("P2+", "quadratic with a bubble", (TRIANGLE,), p2_with_bubble),
        Family("CR", "Crouzeix-Raviart, nonconforming", (TRIANGLE, TETRA), crouzeix_raviart),
        *(_rotated_family(mean, nonparametric) for nonparametric in (False, True) for mean in (True, False)),
    )
}


def families_for(cells: Collection[Cell]) -> list[Family]:
    """The families that fit all of `cells`, with Lagrange elements spelt Q where none is a simplex."""
    letter = "P" if any(cell.is_simplex for cell in cells) else "Q"
    spelt = [_Q_SPELLINGS[f"Q{f.name[1:]}"] if letter == "Q" and f in _LAGRANGE else f for f in FAMILIES.values()]
    return [family for family in spelt if family.fits(cells)]


def respelt(name: str, offered: Collection[str]) -> str:
    """With P for Q, or Q for P, where that is how it is offered."""
    swapped = name.translate(str.maketrans("PQ", "QP"))
    return swapped if swapped in offered else name


def find_family(name: str, cells: Collection[Cell]) -> Family:
    family = (FAMILIES | _Q_SPELLINGS).get(name)
    if family and family.fits(cells):
        return family
    fitting = [other.name for other in families_for(cells)]
    if family is None:
        raise InputError(f"There is no element '{name}'. {suggestion(name, fitting)}", ("element",))
    shapes = " and ".join(cell.name for cell in cells if cell not in family.cells)
    raise InputError(f"{name} does not exist on {shapes} cells. Choose from: {', '.join(fitting)}.", ("element",))


CELL_TYPES: dict[str, Callable[[], Element]] = {
    **{cell.name: partial(lagrange, cell, 1) for cell in CELLS.values()},
    "line3": partial(lagrange, LINE, 2),
    "triangle6": partial(lagrange, TRIANGLE, 2),
    "triangle7": partial(p2_with_bubble, TRIANGLE),
    "quad8": partial(serendipity, QUAD),
    "quad9": partial(lagrange, QUAD, 2),
    "tetra10": partial(lagrange, TETRA, 2),
    "hexahedron20": partial(serendipity, HEXAHEDRON),
    "hexahedron27": partial(lagrange, HEXAHEDRON, 2),
}
"""meshio's name for each type of mesh cell, and the element whose basis maps it. Their nodes are in the same order."""


def cell_type(cell: Cell, nodes: int) -> str:
    return cell.name if nodes == len(cell.vertices) else f"{cell.name}{nodes}"


def degree_of(name: str) -> int:
    """Of the family with this name, or 1 where there is none."""
    family = (FAMILIES | _Q_SPELLINGS).get(name)
    return family.on(family.cells[0]).degree if family else 1
