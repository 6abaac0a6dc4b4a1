"""A finite element space: a mesh, an element on each of its cells, and numbers for the unknowns."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from fem_engine.arrays import Array, kernel, unsigned
from fem_engine.elements import polynomials
from fem_engine.elements.element import Element
from fem_engine.elements.library import Family, lagrange
from fem_engine.expressions.tree import ZERO, Expression
from fem_engine.mesh.locality import cells_along_curve, first_met
from fem_engine.mesh.mesh import Block, Mesh, Selection
from fem_engine.mesh.numbering import number_dofs
from fem_engine.mesh.refine import node_positions
from fem_engine.mesh.sample import Sample, at_points, samples
from fem_engine.team import Team


@dataclass(frozen=True, eq=False)
class Space:
    """Unknown n * components + k is component k at the degree of freedom n."""

    mesh: Mesh
    family: Family
    block_dofs: list[Array]
    """For each block, [cell, function]"""
    dof_count: int
    components: int = 1
    sequence: Array | None = None
    """The order of the cells that its degrees of freedom follow, if they have been renumbered for speed."""
    renumbered: Array | None = None
    """[degree of freedom as a user sees it numbered]: its number here"""
    team: Team = field(default_factory=Team)
    rank_starts: Array | None = None
    """[rank + 1]: the first unknown of each"""

    @staticmethod
    def on(mesh: Mesh, family: Family, components: int = 1) -> Space:
        return Space(mesh, family, *number_dofs(mesh, [family.on(block.cell) for block in mesh.blocks]), components)

    def localised(self, team: Team) -> Space:
        """The same space, in which neighbours have near numbers and each rank's degrees of freedom come together."""
        along = replace(self, sequence=cells_along_curve(self.mesh))
        assert along.sequence is not None
        shares = [along.sequence]
        if team.owners is not None:
            by_rank = along.sequence[np.argsort(team.owners[along.sequence], kind="stable")]
            shares = np.split(by_rank, np.cumsum(np.bincount(team.owners, minlength=team.size))[:-1])
        new, ends = first_met(map(self.dofs_of, shares), self.dof_count)
        dofs = [new.take(own) for own in self.block_dofs]
        return replace(along, block_dofs=dofs, renumbered=new, team=team, rank_starts=ends * self.components)

    @property
    def all_cells(self) -> Selection:
        """In the order that is fastest to assemble."""
        return self.mesh.everything if self.sequence is None else Selection(self.sequence)

    def dofs_of(self, cells: Array) -> list[Array]:
        """[cell, function] for those in each block."""
        return [self.dofs(block).take(block.rows_of(cells), axis=0) for block in self.mesh.blocks]

    def own(self, over: Selection) -> Selection:
        """The part that is this rank's work."""
        return over.where(self.team.owns(over.cells))

    def as_shown(self, values: Array) -> Array:
        """[unknown, ...] in the order that a user sees: vertices first, as the mesh has them."""
        if self.renumbered is None:
            return values.copy()
        return values.reshape(self.dof_count, -1)[self.renumbered].reshape(values.shape)

    @property
    def size(self) -> int:
        return self.dof_count * self.components

    @property
    def elements(self) -> list[Element]:
        return [self.element(block) for block in self.mesh.blocks]

    @property
    def degree(self) -> int:
        return self.elements[0].degree

    @property
    def highest_degree(self) -> int:
        """Above the degree where there are bubbles."""
        return max(element.highest_degree for element in self.elements)

    @property
    def is_conforming(self) -> bool:
        return self.elements[0].is_conforming or self.mesh.dim == 1

    def element(self, block: Block) -> Element:
        return self.family.on(block.cell)

    def dofs(self, block: Block) -> Array:
        return self.block_dofs[self.mesh.blocks.index(block)]

    def unknowns(self, block: Block, rows: Array | None = None) -> Array:
        """[cell, function and component]"""
        dofs = self.dofs(block) if rows is None else self.dofs(block).take(rows, axis=0)
        if self.components == 1:
            return dofs
        return (dofs[..., None] * self.components + np.arange(self.components, dtype=np.int32)).reshape(len(dofs), -1)

    @cached_property
    def positions(self) -> Array:
        """Where each unknown sits, [unknown, axis]."""
        positions = node_positions(self.mesh, self.elements, self.block_dofs, self.dof_count)
        return np.repeat(positions, self.components, axis=0) if self.components > 1 else positions

    def support(self, unknowns: Array) -> Array:
        """The cells on which the basis function of any of `unknowns` is not zero."""
        is_wanted = np.zeros(self.dof_count, dtype=bool)
        is_wanted[unknowns // self.components] = True
        return np.flatnonzero(np.concatenate([reduce(np.logical_or, is_wanted.take(own).T) for own in self.block_dofs]))

    def carrier(self, block: Block) -> Element:
        """The mapped element whose basis spans this one's on each cell: itself, unless it is nonparametric."""
        element = self.element(block)
        return lagrange(block.cell, element.highest_degree * block.shape.degree) if element.nonparametric else element

    def in_carrier(self, sample: Sample) -> Array | None:
        """A nonparametric basis in terms of its carrier's, [cell, carrier function, function]."""
        element = self.element(sample.block)
        if not element.nonparametric:
            return None
        centre = Sample(self.mesh, sample.block, sample.rows, element.cell.centre[None, None])

        def space_at(points: Array) -> Array:
            offsets = (replace(centre, reference=points[None]).x - centre.x) * self.mesh.metres_per_unit
            return polynomials.evaluate(element.space, 0.5 + np.einsum("agc,gcp->cpa", centre.inverse[..., 0], offsets))

        duals = self._functional_weights(centre) @ space_at(element.functionals.points)
        return space_at(self.carrier(sample.block).nodes) @ np.linalg.inv(duals)

    def _functional_weights(self, cells: Sample) -> Array:
        """[1 or cell, dof, point]. A nonparametric element's means are over the real facets."""
        element = self.element(cells.block)
        points, weights = element.functionals
        if not (element.nonparametric and element.dofs[0].mean):
            return weights[None]
        sample = Sample(self.mesh, cells.block, cells.rows, points[None])
        sizes = np.stack([np.linalg.norm(sample.area_vectors(dof.entity[1]), axis=0) for dof in element.dofs], axis=1)
        return weights * sizes / (weights * sizes).sum(axis=-1, keepdims=True)

    def dofs_on(self, facets: Array) -> Array:
        """The degrees of freedom on some facets, in order."""
        return np.unique(self.interpolate(ZERO, self.mesh.one_side(facets))[0])

    def interpolate(self, function: Expression, selection: Selection) -> tuple[Array, Array]:
        """The degrees of freedom on some cells or sides, with repeats, and what each makes of `function`."""
        dofs, values = [np.empty(0, dtype=np.int32)], [np.empty(0)]
        for cells in samples(self.mesh, selection, lambda _, cell: at_points(cell.centre[None])):
            element = self.element(cells.block)
            own = np.arange(len(element.dofs)) if cells.side is None else element.facet_dofs[cells.side]
            # Only where it is needed: a boundary's value may be undefined inside the domain.
            needed = element.functionals.weights[own].any(axis=0)
            sample = replace(cells, reference=element.functionals.points[None, needed])
            weights = self._functional_weights(cells)[:, own][..., needed]
            found = np.broadcast_to(sample.evaluate(function), sample.size)
            dofs.append(self.dofs(cells.block)[cells.rows][:, own].ravel())
            values.append((weights @ found[..., None]).ravel())
        return np.concatenate(dofs), np.concatenate(values)

    def evaluate(self, values: Array, sample: Sample, derivative: tuple[int, ...] = ()) -> Array:
        """The scalar function with the coefficients `values` [dof], or a derivative of it, as [cell, point]."""
        coefficients = values[self.dofs(sample.block).take(sample.rows, axis=0)]
        if (basis := self.in_carrier(sample)) is not None:
            coefficients = np.einsum("ckf,cf->ck", basis, coefficients)
        carrier = self.carrier(sample.block)
        parts = [f * sample.combine(carrier, coefficients, along) for along, f in sample.chain_rule(derivative).items()]
        return sum(parts, start=np.zeros(sample.size))

    @cached_property
    def vertex_unknowns(self) -> Array:
        """In increasing order. The space must be conforming."""
        shown = np.arange(len(self.mesh.vertices))
        dofs = shown if self.renumbered is None else np.sort(self.renumbered[shown])
        return (dofs[:, None] * self.components + np.arange(self.components)).ravel()

    def from_linear(self) -> csr_array:
        """[unknown, place among `vertex_unknowns`]: the linear or multilinear functions."""
        places, vertices = np.zeros(self.dof_count, dtype=np.int32), self.vertex_unknowns[:: self.components]
        places[vertices // self.components] = np.arange(len(vertices))
        tables = [lagrange(element.cell, 1).tabulate(element.nodes).round(14) for element in self.elements]
        starts = np.zeros(self.dof_count + 1, dtype=np.int32)
        for dofs, table in zip(self.block_dofs, tables, strict=True):
            starts[1:][dofs] = np.count_nonzero(table, axis=1)
        np.cumsum(starts, out=starts)
        columns, weights = np.empty(starts[-1], dtype=np.int32), np.empty(starts[-1])
        for dofs, table in zip(self.block_dofs, tables, strict=True):
            _enter_rows(unsigned(dofs), np.array(table), places, starts, columns, weights)
        matrix = csr_array((weights, columns, starts), shape=(self.dof_count, len(vertices)))
        return matrix if self.components == 1 else csr_array(kron(matrix, eye_array(self.components), format="csr"))

    def rigid_motions(self, centres: Array | float = 0.0) -> Array:
        """[unknown, motion]: the translations, then the turns about `centres` [unknown, axis], x, y and z in order.

        A scalar has one motion, which raises its level.
        """
        component = np.arange(self.size) % self.components
        motions = [component == axis for axis in range(self.components)]
        for a, b in [(1, 2), (2, 0), (0, 1)][{1: 3, 2: 2, 3: 0}[self.components] :]:
            arms = self.positions - centres
            motions.append(motions[b] * arms[:, a] - motions[a] * arms[:, b])
        return np.column_stack(motions).astype(float)


@kernel
def _enter_rows(dofs: Array, table: Array, places: Array, starts: Array, columns: Array, weights: Array) -> None:
    """`table` is [function, corner]. Every cell that has a degree of freedom gives it the same row."""
    for cell in range(len(dofs)):
        for function in range(len(table)):
            end = starts[dofs[cell, function]]
            for corner in range(table.shape[1]):
                if table[function, corner]:
                    columns[end], weights[end] = places[dofs[cell, corner]], table[function, corner]
                    end += 1
