"""Drawn shapes: their meshes against closed forms and against Shapely."""

from math import log, pi, sqrt

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import fem_engine as fe
from fem_engine.geometry import formula
from fem_engine.geometry.meshing import survey
from fem_engine.mesh.build import boundary_corners
from fem_engine.mesh.quality import count_pieces, quality
from fem_engine.mesh.sample import at_centres, measures, samples
from fem_engine.mesh.summary import summary
from fem_engine.problem.meshing import check_mesh, make_mesh
from fem_engine.studies.convergence import refine_mesh

PLATE = fe.Rectangle(name="plate", min=(0, 0), max=(4, 2))
HOLE = fe.Circle(name="hole", center=(1, 1), radius=0.5)


def drawn(*shapes, text=None, extrude=None, revolve=None, element="P2", **mesh):
    return fe.Project(
        element=element, shape=shapes, geometry={"formula": text, "extrude": extrude, "revolve": revolve}, mesh=mesh
    )


def sizes(project):
    """The measure of every boundary and region, and of the domain under "*"."""
    mesh = make_mesh(project)
    check_mesh(project, mesh)
    cells = measures(mesh, mesh.everything)
    found = {name: measures(mesh, mesh.one_side(facets)).sum() for name, facets in mesh.boundaries.items()}
    return found | {name: cells[own].sum() for name, own in mesh.regions.items()} | {"*": cells.sum()}


@st.composite
def shapes(draw, name):
    """On a coarse grid, so that sides often touch or coincide. Each comes with Shapely's version of it."""
    x, y, width, height = (draw(st.integers(low, 6)) / 2 for low in (0, 0, 2, 2))
    kind = draw(st.sampled_from(["rectangle", "ellipse", "polygon"]))
    if kind == "ellipse":
        # Off the grid: a curve that just touches a side leaves a cusp, which no cell of finite size follows.
        centre, radii = (x + 0.137, y + 0.071), (width * 0.61, height * 0.61)
        disc = shapely.affinity.scale(shapely.Point(centre).buffer(1, quad_segs=512), *radii)
        return fe.Ellipse(name=name, center=centre, radii=radii), disc
    if kind == "rectangle":
        return fe.Rectangle(name=name, min=(x, y), max=(x + width, y + height)), shapely.box(
            x, y, x + width, y + height
        )
    points = [(x, y), (x + width, y + 0.5), (x + 0.5, y + height)][:: draw(st.sampled_from([1, -1]))]
    return fe.Polygon(name=name, points=points), shapely.Polygon(points)


def side_of(pair, side):
    corners = pair[1].exterior.coords
    if side == "edge":
        return pair[1].exterior
    first = int(side[4:]) - 1 if side.startswith("side") else ["right", "top", "left", "bottom"].index(side)
    return shapely.LineString(corners[first : first + 2])


FORMULAS = {
    "a + b + c": lambda a, b, c: a | b | c,
    "a - b - c": lambda a, b, c: (a - b) - c,
    "a - (b - c)": lambda a, b, c: a - (b - c),
    "a + b * c": lambda a, b, c: a | (b & c),
    "(a + b) * c": lambda a, b, c: (a | b) & c,
    "a * b - c": lambda a, b, c: (a & b) - c,
    "a - b + c": lambda a, b, c: (a - b) | c,
    "a + b": lambda a, b, c: a | b,
}


@given(
    st.tuples(*map(shapes, "abc")),
    st.sampled_from(list(FORMULAS)),
    st.sampled_from(["triangle", "quad"]),
)
def test_random_drawings_have_the_area_that_shapely_finds(three, text, cell):
    project = drawn(*(shape for shape, _ in three), text=text, size=0.1, cell=cell)
    theirs = {shape.name: area for shape, area in three}
    domain = FORMULAS[text](*theirs.values())
    if domain.area < 1e-9:
        with pytest.raises(fe.InputError, match="leaves nothing"):
            make_mesh(project)
        return
    mesh = make_mesh(project)
    cells = measures(mesh, mesh.everything)
    assert cells.sum() == pytest.approx(domain.area, abs=2e-3)
    assert not any(name.startswith("patch") for name in mesh.boundaries), "every side has a name"
    for name, shape in theirs.items():
        assert cells[mesh.regions.get(name, [])].sum() == pytest.approx((shape & domain).area, abs=2e-3)
    for name, facets in mesh.boundaries.items():
        corners = shapely.points(mesh.points[np.vstack(boundary_corners(mesh, facets)).ravel()])
        assert shapely.distance(side_of(three["abc".index(name[0])], name[2:]), corners).max() < 1e-4


@pytest.mark.parametrize("cell", ["triangle", "quad"])
def test_an_annulus_carries_2_pi_over_log_2(cell):
    project = drawn(
        HOLE.replace(radius=1), HOLE.replace(name="outer", radius=2), text="outer - hole", size=0.25, cell=cell
    ).replace(
        boundary=[fe.Dirichlet(on="hole.edge", value=1), fe.Dirichlet(on="outer.edge")],
        output=[fe.Flux(name="flow", boundary="hole.edge")],
    )
    assert fe.solve(project).outputs["flow"] == pytest.approx(2 * pi / log(2), abs=2e-3)
    assert list(summary(make_mesh(project))["cells"]) == [{"triangle": "triangle6", "quad": "quad9"}[cell]]
    for straight in (project.replace(element="P1"), project.replace(mesh=project.mesh.replace(curved=False))):
        assert list(summary(make_mesh(straight))["cells"]) == [cell]


@pytest.mark.parametrize("cell", ["triangle", "quad"])
def test_a_hole_that_just_touches_the_sides(cell):
    found = sizes(drawn(PLATE, HOLE.replace(radius=1), text="plate - hole", size=0.1, cell=cell))
    assert found["*"] == pytest.approx(8 - pi, rel=1e-3)


def test_torsion_of_an_equilateral_triangle():
    """Saint-Venant's J = sqrt(3) / 80. The stress function is cubic."""
    section = fe.Polygon(name="bar", points=[(0, 0), (1, 0), (0.5, "sqrt(3)/2")])
    project = drawn(section, element="P3").replace(
        physics={"source": 2}, boundary=[fe.Dirichlet(on="*")], output=[fe.Integral(name="J", of="2*u")]
    )
    assert fe.solve(project).outputs["J"] == pytest.approx(sqrt(3) / 80)


def test_sides_keep_what_is_left_of_them_inside_and_outside():
    notch = fe.Rectangle(name="notch", min=(3, 1), max=(5, 3))
    inlay = fe.Polygon(
        name="in lay-1", points=[(2, 0), (2.5, 0), (2.5, 1), (2, 1)], bulges=[0, 0, 1, 0], sides=["a", "b", "cap", "b"]
    )
    found = sizes(drawn(PLATE, HOLE, notch, inlay, text="plate - hole - notch + in lay-1", size=0.1))
    expected = {
        "plate.top": 3,
        "plate.right": 1,
        "plate.bottom": 4,
        "plate.left": 2,
        "notch.left": 1,
        "notch.bottom": 1,
    }
    expected |= {"hole.edge": pi, "in lay-1.a": 0.5, "in lay-1.b": 2, "in lay-1.cap": pi / 4, "in lay-1": 0.5 + pi / 32}
    assert found == pytest.approx(expected | {"plate": 7 - pi / 4, "*": 7 - pi / 4}, rel=1e-4)


def test_sizes_overall_by_shape_and_by_side():
    core = fe.Rectangle(name="core", min=(2, 0.5), max=(3, 1.5), size=0.05)
    project = drawn(
        PLATE.replace(side_sizes={"left": 0.02}), HOLE.replace(size=0.1), core, text="plate - hole", size=0.25
    )
    counts = summary(make_mesh(project))["boundaries"]
    assert [counts[name] for name in ("plate.left", "hole.edge", "core.top", "plate.right")] == [100, 32, 20, 8]


@pytest.mark.parametrize(
    "project",
    [
        drawn(PLATE, HOLE, text="plate - hole", size=0.05),
        drawn(PLATE, HOLE, text="plate - hole", size=0.05, cell="quad"),
        drawn(PLATE, HOLE, text="plate - hole", extrude=2, size=0.15, element="P1"),
        drawn(PLATE, HOLE, text="plate - hole", extrude=2, size=0.15, cell="hexahedron", element="P1"),
    ],
)
def test_the_estimate_is_close(project):
    assert survey(project).cells == pytest.approx(make_mesh(project).cell_count, rel=0.3)


@pytest.mark.parametrize("cell", ["tetra", "hexahedron"])
def test_an_extrusion(cell):
    found = sizes(drawn(PLATE, HOLE, text="plate - hole", extrude=3, cell=cell, size=0.35))
    area = 8 - pi / 4
    expected = {"plate.start": area, "plate.end": area, "hole.edge": 3 * pi, "plate": 3 * area, "*": 3 * area}
    assert found == pytest.approx(
        expected | {"plate.left": 6, "plate.right": 6, "plate.top": 12, "plate.bottom": 12}, rel=2e-3
    )


@pytest.mark.parametrize("cell", ["tetra", "hexahedron"])
@pytest.mark.parametrize("degrees", [90, 360])
def test_a_revolution_of_two_materials(cell, degrees):
    inner, outer = (fe.Rectangle(name=name, min=(r, 0), max=(r + 1, 1)) for name, r in (("inner", 1), ("outer", 2)))
    project = drawn(inner, outer, revolve=degrees, cell=cell, size=0.5)
    angle, found = np.radians(degrees), sizes(project)
    assert [found[name] for name in ("inner", "outer", "inner.right", "outer.top")] == pytest.approx(
        angle * np.array([1.5, 2.5, 2, 2.5]), rel=1e-3
    )
    assert found.get("inner.end") == (pytest.approx(1) if degrees < 360 else None) and "patch1" not in found
    heated = project.replace(
        region=[fe.Region(on="outer", diffusion=2)],
        boundary=[fe.Dirichlet(on="inner.left", value=1), fe.Dirichlet(on="outer.right")],
        output=[fe.Flux(name="flow", boundary="inner.left")],
    )
    assert fe.solve(heated).outputs["flow"] == pytest.approx(angle / (log(2) + log(1.5) / 2), rel=2e-3)


def test_a_half_disc_revolves_into_a_ball():
    found = sizes(drawn(HOLE.replace(center=(0, 1)), PLATE, text="hole * plate", revolve=360))
    assert (found["*"], found["hole.edge"]) == pytest.approx((pi / 6, pi), rel=1e-3)


@pytest.mark.parametrize("radius", [0.5, 1, 3])
def test_a_triangle_revolves_into_a_cone(radius):
    cone, ring = (
        fe.Polygon(name="cone", points=[(0, 0), (radius, 0), (0, 1.5)]),
        PLATE.replace(min=(1, 2), max=(1.5, 2.5)),
    )
    assert sizes(drawn(cone, ring, revolve=360))["cone"] == pytest.approx(pi * radius**2 / 2, rel=3e-3)


def test_booleans_in_3d():
    box = fe.Box(name="box", min=(0, 0, 0), max=(4, 3, 2))
    bore = fe.Cylinder(name="bore", center=(1, -1, 1), axis=(0, 3, 0), radius=0.5)
    dome = fe.Sphere(name="dome", center=(3, 1.5, 2), radius=0.75)
    found = sizes(drawn(box, bore, dome, text="box - bore + dome", size=0.3))
    expected = {"bore.side": 2 * pi, "bore.top": pi / 4, "box.front": 8 - pi / 4, "box.back": 8, "box.top": 12}
    expected |= {"dome.surface": 2.25 * pi, "dome": 0.5625 * pi, "*": 24 - pi / 2 + 0.28125 * pi}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=2e-3) and "bore.bottom" not in found


@pytest.mark.parametrize("element", ["Q1", "Q2"])
def test_hexahedra_on_a_curved_solid(element):
    box, ball = fe.Box(name="box", min=(0, 0, 0), max=(2, 2, 2)), fe.Sphere(name="ball", center=(0, 0, 0), radius=1)
    project = drawn(box, ball, text="box - ball", cell="hexahedron", size=0.2, element=element)
    found = sizes(project)
    assert [found["*"], found["ball.surface"]] == pytest.approx(
        [8 - pi / 6, pi / 2], rel=1e-3 if element == "Q2" else 0.04
    )
    mesh = make_mesh(project)
    assert all((sample.determinant > 0).all() for sample in samples(mesh, mesh.everything, at_centres))


def test_boxes_get_bricks():
    boxes = fe.Box(name="a", min=(0, 0, 0), max=(2, 2, 1)), fe.Box(name="b", min=(1, 1, -1), max=(3, 3, 2))
    project = drawn(*boxes, text="a - b", cell="hexahedron", size=0.5)
    mesh, found = make_mesh(project), sizes(project)
    assert mesh.cell_count == 24 and quality(mesh) == pytest.approx(1)
    assert [found[name] for name in ("*", "a.top", "a.right", "b.left")] == pytest.approx(
        [3, 3, 1, 1]
    ) and "b.top" not in found


def test_intervals_with_breakpoints_and_uneven_spacing():
    graded = make_mesh(drawn(fe.Interval(name="bar", min=0, max=1, ratio=10), divisions=[40]))
    lengths = np.diff(graded.points[:, 0])
    assert lengths[1:] / lengths[:-1] == pytest.approx(10 ** (1 / 40), rel=1e-3)

    bar, sleeve = fe.Interval(name="bar", min=0, max=1, breaks={"tap": "1/3"}), fe.Interval(name="sleeve", min=1, max=2)
    project = drawn(bar, sleeve, element="P1", size=0.3).replace(
        region=[fe.Region(on="sleeve", diffusion=2)],
        boundary=[fe.Neumann(on="bar.tap", value=1), fe.Dirichlet(on="sleeve.right")],
    )
    assert fe.solve(project).at(0) == pytest.approx(2 / 3 + 1 / 2)
    assert count_pieces(make_mesh(drawn(bar.replace(max=3), sleeve, text="bar - sleeve"))) == 2


def test_refining_a_drawing_follows_its_true_curves():
    project = drawn(HOLE, size=0.3).replace(
        physics={"source": "exact", "exact": "cos(2*pi*((x - 1)^2 + (y - 1)^2))"}, boundary=[fe.Dirichlet(on="*")]
    )
    linear, quadratic = refine_mesh(project, make_mesh(project), ["P1", "P2"], 3).series
    assert [series.slopes("L2", True)[-1] for series in (linear, quadratic)] == pytest.approx([2, 3], abs=0.15)


def test_quality():
    points = [[0, 0], [1, 0], [0.5, sqrt(0.75)], [0, -1]]
    assert quality(
        make_mesh(fe.Project(mesh={"points": points, "cells": {"triangle": [[0, 1, 2], [0, 1, 3]]}}))
    ) == pytest.approx([1, sqrt(0.75)])


@pytest.mark.parametrize("text", ["a - (b + c)", "(a - b) * c", "a + b * c", "a * (b * c)", "a - b - c"])
def test_a_formula_is_written_as_it_was_read(text):
    assert formula.as_text(formula.parse(text.replace(" ", ""), "abc")) == text


@pytest.mark.parametrize(
    ("project", "location", "words", "point"),
    [
        (
            drawn(fe.Polygon(name="p", points=[(0, 0), (2, 2), (2, 0), (0, 2)])),
            ("shape", 0, "points"),
            "crosses itself",
            (1, 1),
        ),
        (drawn(fe.Polygon(name="p", points=[(0, 0), (1, 1), (3, 3)])), ("shape", 0, "points"), "no area", (0, 0)),
        (
            drawn(fe.Polygon(name="p", points=[(0, 0), (1, 0), (1, 0), (0, 1)])),
            ("shape", 0, "points"),
            "two points",
            (1, 0),
        ),
        (
            drawn(fe.Polygon(name="p", points=[(0, 0), (1, 0), (0, 1)], bulges=[1])),
            ("shape", 0, "bulges"),
            "one for each",
            None,
        ),
        (drawn(HOLE.replace(radius=0)), ("shape", 0, "radius"), "no area", (1, 1)),
        (drawn(PLATE, HOLE, text="hole - plate"), ("geometry", "formula"), "leaves nothing", None),
        (drawn(PLATE, HOLE, text="plate - hoel"), ("geometry", "formula"), "Did you mean 'hole'", None),
        (drawn(PLATE, HOLE, text="(plate - hole"), ("geometry", "formula"), "not complete", None),
        (drawn(PLATE, PLATE), ("shape", 1, "name"), "Rename", None),
        (drawn(PLATE, fe.Sphere(name="s", center=(0, 0, 0), radius=1)), ("shape", 1), "3D", None),
        (drawn(PLATE, HOLE, size=1e-6), ("mesh", "size"), "cells", None),
        (drawn(PLATE, HOLE, divisions=(2, 2)), ("mesh", "divisions"), "size instead", None),
        (drawn(PLATE.replace(side_sizes={"lfet": 1})), ("shape", 0, "side_sizes", "lfet"), "Did you mean 'left'", None),
        (drawn(HOLE.replace(center=(0, 0)), revolve=90), ("geometry", "revolve"), "left of the y axis", None),
        (
            drawn(
                PLATE.replace(min=(0, 0.5), max=(2.5, 3)),
                HOLE.replace(center=(2, 2.5), radius=2),
                text="plate * hole",
                revolve=90,
            ),
            ("geometry", "revolve"),
            "touches the axis",
            None,
        ),
        (drawn(HOLE.replace(radius=1e-6)), ("shape", 0), "smaller unit", None),
    ],
)
def test_a_faulty_drawing_is_named_and_placed(project, location, words, point):
    with pytest.raises(fe.InputError, match=words) as raised:
        make_mesh(project)
    assert (raised.value.location, raised.value.points) == (location, (point,) if point else ())


@pytest.mark.parametrize(
    ("points", "cells", "words"),
    [
        (
            [[0, 0], [2, 0], [1, 1], [1, 0], [1, -1]],
            [[0, 1, 2], [0, 3, 4], [3, 1, 4]],
            r"Node 3, at \(1, 0\), hangs on a side of cell 0",
        ),
        ([[0, 0], [2, 0], [1, 2], [1, 1]], [[0, 1, 2], [0, 1, 3]], "Cells 0 and 1 overlap"),
        ([[0, 0], [4, 0], [0, 4], [1, 1], [2, 1], [1, 2]], [[0, 1, 2], [3, 4, 5]], "Cells 0 and 1 overlap"),
        ([[0, 0], [2, 0], [0, 2], [0.5, 0.5], [3, 1], [1, 3]], [[0, 1, 2], [3, 4, 5]], "overlap"),
    ],
)
def test_hanging_nodes_and_overlapping_cells(points, cells, words):
    with pytest.raises(fe.InputError, match=words):
        fe.solve(fe.Project(mesh={"points": points, "cells": {"triangle": cells}}))


def test_a_slit_is_no_fault_and_typed_names_select():
    points = [[0, 0], [1, 0], [1, 0], [0, 1], [0, -1]]
    mesh = {
        "points": points,
        "cells": {"triangle": [[0, 1, 3], [0, 4, 2]]},
        "boundaries": {"lip": [[1, 0]]},
        "regions": {"low": [1]},
    }
    project = fe.Project(
        mesh=mesh, boundary=[fe.Dirichlet(on="lip", value=2)], output=[fe.Integral(name="u", region="low")]
    )
    assert fe.solve(project).outputs["u"] == pytest.approx(1)
