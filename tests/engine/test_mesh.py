from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fem_engine import Box, InputError, MeshSettings, Project, solve
from fem_engine.mesh.locate import locate
from fem_engine.mesh.sample import at_centres, centres, measures, samples
from fem_engine.mesh.summary import summary
from fem_engine.problem.meshing import make_mesh
from tests.meshes import shuffled, write_disc

SHAPES = ["line", "triangle", "quad", "mixed", "tetra", "hexahedron"]


def mesh_of(settings):
    return make_mesh(Project(mesh=settings))


@pytest.mark.parametrize("cell", ["tetra", "hexahedron"])
def test_the_sides_of_a_box_lie_where_their_names_say(cell):
    box = Box(name="b", min=(1, 2, 3), max=(2, 4, 6))
    mesh = make_mesh(Project(shape=[box], mesh=MeshSettings(divisions=(2, 3, 1), cell=cell, refine=1)))
    places = {"left": (0, 1, 6), "right": (0, 2, 6), "front": (1, 2, 3), "back": (1, 4, 3), "bottom": (2, 3, 2)}
    for side, (axis, coordinate, area) in (places | {"top": (2, 6, 2)}).items():
        facets = mesh.one_side(mesh.boundaries[f"b.{side}"])
        assert centres(mesh, facets)[:, axis] == pytest.approx(coordinate)
        assert measures(mesh, facets).sum() == pytest.approx(area)
    assert len(mesh.boundaries) == 6
    assert all((sample.determinant > 0).all() for sample in samples(mesh, mesh.everything, at_centres))


@pytest.mark.parametrize("cell", SHAPES)
def test_refinement_keeps_the_groups_and_the_vertices(cell):
    coarse, fine = mesh_of(shuffled(cell, 2)), mesh_of(shuffled(cell, 2, refine=2))
    assert fine.cell_count == coarse.cell_count * 4**coarse.dim
    assert measures(fine, fine.everything).reshape(coarse.cell_count, -1).sum(axis=1) == pytest.approx(
        measures(coarse, coarse.everything)
    )
    assert (fine.points[: len(coarse.points)] == coarse.points).all()
    assert len(fine.boundaries) == 2 * fine.dim, "a patch for each side"
    assert sum(map(len, fine.boundaries.values())) == len(fine.exterior)
    for facets in fine.boundaries.values():
        assert measures(fine, fine.one_side(facets)).sum() == pytest.approx(1)


def test_refined_tetrahedra_keep_their_shape():
    def worst(refine):
        mesh = mesh_of(shuffled("tetra", 1, refine=refine))
        corners = mesh.points[mesh.blocks[0].nodes]
        longest = np.linalg.norm(corners[:, None] - corners[:, :, None], axis=-1).max(axis=(1, 2))
        return (measures(mesh, mesh.everything) / longest**3).min()

    assert worst(4) == pytest.approx(worst(0))


@pytest.mark.parametrize(("dim", "options"), [(2, {}), (2, {"RecombineAll": 1, "SecondOrderIncomplete": 1}), (3, {})])
def test_refinement_keeps_curved_sides(tmp_path, dim, options):
    settings = MeshSettings(file=write_disc(tmp_path / "round.msh", dim, 0.5, ElementOrder=2, **options))
    coarse, fine = summary(mesh_of(settings)), summary(mesh_of(settings.replace(refine=1)))
    assert fine["measure"] == pytest.approx(coarse["measure"], rel=1e-12)
    assert fine["measure"] == pytest.approx(pi if dim == 2 else 4 * pi / 3, rel=1e-3)
    assert fine["boundaries"]["rim"] == coarse["boundaries"]["rim"] * 2 ** (dim - 1)
    assert fine["regions"]["inside"] == coarse["regions"]["inside"] * 2**dim


def test_patches_do_not_depend_on_the_numbering():
    for seed in range(3):
        mesh = mesh_of(shuffled("mixed", 4, 0, seed))
        middles = [centres(mesh, mesh.one_side(mesh.boundaries[f"patch{n}"])).mean(axis=0) for n in (1, 2, 3, 4)]
        assert np.array(middles) == pytest.approx(np.array([[0, 0.5], [0.5, 0], [0.5, 1], [1, 0.5]]))


@given(st.sampled_from(SHAPES), st.lists(st.floats(0, 1), min_size=3, max_size=3), st.integers(0, 9))
def test_every_point_of_the_domain_is_located(cell, point, seed):
    mesh = mesh_of(shuffled(cell, 3, seed=seed))
    point = np.array(point[: mesh.dim])
    places, distance = locate(mesh, point)
    assert places and distance < 1e-12
    assert places[0].x[:, 0, 0] == pytest.approx(point, abs=1e-10)


@pytest.mark.parametrize(
    ("points", "cells", "words", "at_fault"),
    [
        ([[0, 0], [1, 0], [0.2, 0.2], [0, 1]], {"quad": [[0, 1, 2, 3]]}, "not convex", (0,)),
        ([[0, 0], [1, 0], [1, 1], [0, 1]], {"quad": [[0, 1, 3, 2]]}, "twisted", (0,)),
        ([[0, 0], [0.1, 0.1], [0.3, 0.3], [0, 1]], {"triangle": [[0, 2, 3], [0, 1, 2]]}, "Cell 1.*flat", (1,)),
        ([[0, 0, 1], [1, 1, 2], [2, 2, 3]], {"triangle": [[0, 1, 2]]}, "flat", (0,)),
        ([[0, 0], [1, 0], [0, 1], [0.5, 0.6], [0.5, 0.5], [0, 0.5]], {"triangle6": [range(6)]}, "folded", (0,)),
        ([0, 1, 1], {"line": [[0, 1], [1, 2]]}, "flat", (1,)),
        ([0, 1, 2, 3], {"line": [[0, 1], [1, 2], [1, 3]]}, "two other cells", (2,)),
        ([0, 1], {"line": [[1, 2]]}, "numbered from 0 to 1", ()),
        ([0, 1], {"line": [[-1, 0]]}, "does not exist", ()),
        ([0, 1, 2], {"triangle": [[0, 1, 2]]}, "2 coordinates", ()),
        ([[0, 0], [1, 0], [0, 1]], {"triangles": [[0, 1, 2]]}, "Did you mean 'triangle'", ()),
        ([[0, 0], [1, 0], [0, 1]], {"triangle": [[0, 1]]}, "has 3 points", ()),
        ([[0, 0], [1], [0, 1]], {"triangle": [[0, 1, 2]]}, "needs 2 numbers", ()),
    ],
)
def test_a_faulty_mesh_is_named(points, cells, words, at_fault):
    with pytest.raises(InputError, match=words) as raised:
        solve(Project(mesh=MeshSettings(points=points, cells=cells)))
    assert raised.value.cells == at_fault
