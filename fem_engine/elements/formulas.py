"""An element's basis as exact formulas, from the same space and degrees of freedom that the solver uses."""

from functools import cache
from math import prod
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

from fem_engine.elements.element import Dof, Element
from fem_engine.elements.library import lagrange

REFERENCE = sympy.symbols("xi eta zeta")
BARYCENTRIC = sympy.symbols("L1:5")


@cache
def exact_basis(element: Element) -> list[Any]:
    """Polynomials with rational coefficients in the reference coordinates."""
    axes = REFERENCE[: element.cell.dim]
    centred = [sympy.Poly(2 * axis - 1, *axes, domain="QQ") for axis in axes]
    space = [
        sum(factor * prod(map(pow, centred, powers)) for powers, factor in polynomial.items())
        for polynomial in element.space
    ]
    duals = sympy.Matrix([[_apply(element, dof, polynomial) for polynomial in space] for dof in element.dofs])
    coefficients = DomainMatrix.from_Matrix(duals).to_field().inv().to_Matrix()
    return [sum(p * c for p, c in zip(space, coefficients.col(i), strict=True)) for i in range(len(space))]


def _apply(element: Element, dof: Dof, polynomial: Any) -> Any:
    if not dof.mean:
        return polynomial(*map(sympy.Rational, dof.point))
    # Means are taken only over the sides of a square or a cube, along which one coordinate is constant.
    value = polynomial.as_expr()
    for axis, place in zip(polynomial.gens, dof.point, strict=True):
        value = value.subs(axis, place) if place in (0, 1) else sympy.integrate(value, (axis, 0, 1))
    return value


def exact_function(element: Element, function: int | None, derivative: tuple[int, ...] = ()) -> Any:
    """One basis function or, for None, the sum of them all."""
    basis = exact_basis(element)
    polynomial: Any = sum(basis) if function is None else basis[function]
    for axis in derivative:
        polynomial = polynomial.diff(REFERENCE[axis])
    return polynomial.as_expr()


Product = tuple[Any, list[tuple[Any, int]]]
"""A number, and factors with their powers."""


def in_reference(element: Element, function: int | None, derivative: tuple[int, ...] = ()) -> str:
    """LaTeX."""
    polynomial = sympy.Poly(exact_function(element, function, derivative), *REFERENCE[: element.cell.dim])
    return _latex(_factored(polynomial, element.dofs[function or 0]))


def in_barycentric(element: Element, function: int) -> str:
    """LaTeX, for an element on a simplex."""
    return " + ".join(map(_latex, barycentric_terms(element, function))).replace("+ -", "- ")


def barycentric_terms(element: Element, function: int) -> list[Product]:
    """A bubble gets a term of its own."""
    whole, plain = exact_basis(element)[function], lagrange(element.cell, element.degree)
    terms = [whole]
    if len(element.dofs) > len(plain.dofs):
        interpolant = sum(p * _apply(plain, dof, whole) for p, dof in zip(exact_basis(plain), plain.dofs, strict=True))
        terms = [interpolant, whole - interpolant]
    products = [_factored(term, element.dofs[function]) for term in terms if not term.is_zero]
    return [(number, [(_in_one_coordinate(part), power) for part, power in parts]) for number, parts in products]


def _factored(polynomial: Any, dof: Dof) -> Product:
    """Each factor is turned to be positive at the function's own node, as textbooks write them."""
    number, parts = polynomial.factor_list()
    # Just inside the cell, where no factor is zero.
    inside = [sympy.Rational(place) * sympy.Rational(999, 1000) + sympy.Rational(1, 4001) for place in dof.point]
    signs = [-1 if part(*inside) < 0 else 1 for part, _ in parts]
    number *= prod(sign**power for sign, (_, power) in zip(signs, parts, strict=True))
    return number, [(part * sign, power) for sign, (part, power) in zip(signs, parts, strict=True)]


def _in_one_coordinate(part: Any) -> Any:
    """A factor in as few barycentric coordinates as it can be, and growing with them if it can."""
    names = BARYCENTRIC[: len(part.gens) + 1]
    start = part.as_expr().subs(dict(zip(part.gens, names[1:], strict=True)))
    options = [sympy.Poly(start.subs(name, 1 + name - sum(names)), *names) for name in names]
    return min(options, key=lambda option: (len(option.free_symbols), len(option.terms()), bool(option.LC() < 0)))


def _latex(product: Product) -> str:
    number, parts = product
    if not parts:
        return sympy.latex(number)
    if len(parts) == 1 and parts[0][1] == 1:
        return _sum(parts[0][0] * number)
    texts = ["-" if number < 0 else "", "" if abs(number) == 1 else sympy.latex(abs(number)) + r"\,"]
    for part, power in sorted(parts, key=lambda pair: (len(pair[0].terms()) > 1, _reading_order(pair[0].monoms()[0]))):
        text = f"({_sum(part)})" if len(part.terms()) > 1 else f"{_sum(part)} "
        texts.append(text if power == 1 else f"{text}^{{{power}}}")
    return "".join(texts).strip()


def _reading_order(powers: tuple[int, ...]) -> tuple[int, ...]:
    return sum(powers), *(-power for power in powers)


def _sum(polynomial: Any) -> str:
    """In rising degree, except that a negative constant goes last."""
    terms = sorted(
        polynomial.terms(), key=lambda term: (bool(not any(term[0]) and term[1] < 0), _reading_order(term[0]))
    )
    texts = []
    for powers, number in terms:
        names = [sympy.latex(name**power) for name, power in zip(polynomial.gens, powers, strict=True) if power]
        size = "" if abs(number) == 1 and names else sympy.latex(abs(number))
        texts.append(" ".join(filter(None, ["-" if number < 0 else "+", size, *names])))
    return " ".join(texts).removeprefix("+ ")
