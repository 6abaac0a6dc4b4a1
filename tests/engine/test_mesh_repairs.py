"""What is mended in a mesh file, what is only reported, and what is refused."""

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fem_engine as fe
from fem_engine.elements.cells import CELLS
from fem_engine.elements.library import CELL_TYPES, lagrange
from tests.mesh_files import described, mesh_of, named
from tests.meshes import shuffled_arrays


def written(folder, points, cells, tags=None):
    points = np.pad(np.array(points, dtype=float), [(0, 0), (0, 3 - len(points[0]))])
    meshio.write(folder / "a.vtu", meshio.Mesh(points, cells, cell_data={"tag": tags} if tags else {}))
    return folder / "a.vtu"


def passes_patch_test(path, **settings):
    physics, fixed = fe.General(exact="x + 2*y - 3*z"), [fe.Dirichlet(on="*", value="exact")]
    project = fe.Project(mesh=fe.MeshSettings(file=path, **settings), physics=physics, boundary=fixed)
    return fe.solve(project.replace(output=[fe.ErrorNorm(name="error", norm="H1")])).outputs["error"] < 1e-9


@given(st.integers(0, 1000))
def test_prisms_pyramids_and_hexahedra_are_cut_so_that_their_faces_match(tmp_path_factory, seed):
    points, cells = shuffled_arrays("hexahedron", 2, 0.1, seed)
    whole, coned = cells["hexahedron"][:4], cells["hexahedron"][4:]
    faces = coned[:, np.array(CELLS["hexahedron"].faces)]
    tips = np.broadcast_to(len(points) + np.arange(4)[:, None, None], (4, 6, 1))
    points = np.vstack(
        [points, points[coned].mean(axis=1), [[2, 0, 0], [3, 0, 0], [2, 1, 0], [2, 0, 2], [3, 0, 2], [2, 1, 2]]]
    )
    floor = [
        face for face in cells["hexahedron"][:, CELLS["hexahedron"].faces].reshape(-1, 4) if not points[face, 2].any()
    ]
    batches = [
        ("hexahedron", whole),
        ("pyramid", np.concatenate([faces, tips], axis=2).reshape(-1, 5)),
        ("wedge", [len(points) - 6 + np.arange(6)]),
        ("quad", floor),
    ]
    path = written(tmp_path_factory.mktemp("cut"), points, batches, [[1] * 4, [1] * 24, [2], [3] * 4])
    found = described(path)
    assert found["measure"] == pytest.approx(2) and named(found) == {"3": 8} and found["regions"]["2"] == 3
    assert len(mesh_of(path).exterior) == 2 * 24 + 8
    assert found["warnings"] == ["The file holds pyramids and prisms (wedges), so 29 cells were cut into tetrahedra."]


def test_collapsed_cells_are_read_as_what_they_are(tmp_path):
    corners = CELLS["hexahedron"].corners
    path = written(tmp_path, corners, [("hexahedron", [[0, 1, 2, 2, 4, 5, 6, 6], [0, 2, 3, 3, 4, 6, 7, 7]])])
    assert described(path)["cells"] == {"tetra": 6} and passes_patch_test(path)
    points = [[0, 0], [1, 0], [0, 1], [0.5, -0.1], [0.5, 0.5], [0, 0.5]]
    found = described(written(tmp_path, points, [("quad8", [[0, 1, 1, 2, 3, 1, 4, 5]])]))
    assert found["cells"] == {"triangle6": 1} and found["measure"] == pytest.approx(0.5 + 0.2 / 3)


def test_prisms_of_second_order_are_refused_by_name(tmp_path):
    (tmp_path / "a.inp").write_text(
        "*NODE\n"
        + "".join(f"{n}, {n % 2}, {n % 3}, {n}\n" for n in range(1, 16))
        + "*ELEMENT, TYPE=C3D15\n1, "
        + ", ".join(map(str, range(1, 16)))
    )
    with pytest.raises(fe.InputError, match="prisms"):
        described(tmp_path / "a.inp")


def test_tetrahedra_on_the_face_of_a_hexahedron_are_refused(tmp_path):
    points = [*CELLS["hexahedron"].corners, [0.5, 0.5, 2]]
    cells = [("hexahedron", [list(range(8))]), ("tetra", [[4, 5, 6, 8], [4, 6, 7, 8]])]
    with pytest.raises(fe.InputError, match="cannot be joined"):
        described(written(tmp_path, points, cells))


@pytest.mark.parametrize("name", ["line3", "triangle6", "quad8", "quad9", "tetra10", "hexahedron20", "hexahedron27"])
def test_mid_side_nodes_in_another_order_are_put_right(tmp_path, name):
    element = CELL_TYPES[name]()
    points, corners = element.nodes + 0.1 * element.nodes[:, :1] ** 2, len(element.cell.vertices)
    right = described(written(tmp_path, points, [(name, [np.arange(len(points))])]))
    order = [0, 2, 1] if name == "line3" else [*range(corners), *np.roll(np.arange(corners, len(points)), 1)]
    found = described(written(tmp_path, points, [(name, [order])]))
    assert found["measure"] == pytest.approx(right["measure"]) and "put in order" in found["findings"][1]
    assert len(right["findings"]) == 1


def test_cells_of_different_orders_keep_their_curves(tmp_path):
    points = lagrange(CELLS["quad"], 2).nodes.copy()
    points[4, 1] = -0.3
    path = written(tmp_path, [*points, [2, 0]], [("quad9", [list(range(9))]), ("triangle", [[1, 9, 2]])])
    found = described(path)
    assert found["cells"] == {"quad8": 1, "triangle6": 1} and found["measure"] == pytest.approx(1.7)
    assert len(mesh_of(path).exterior) == 5


def test_a_nastran_element_may_lack_some_mid_side_nodes(tmp_path):
    points = [(0, 0), (1, 0), (0, 1), (0.5, -0.3)]
    cards = [f"GRID,{n},,{x:.1f},{y:.1f},0." for n, (x, y) in enumerate(points, start=1)]
    (tmp_path / "a.nas").write_text("\n".join([*cards, "CTRIA6,1,1,1,2,3,4"]))
    assert described(tmp_path / "a.nas")["measure"] == pytest.approx(0.7)


def test_repeated_and_mirrored_cells_and_unused_nodes_are_reported(tmp_path):
    points = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [5, 5, 5]]
    path = written(tmp_path, points, [("triangle", [[0, 1, 2], [0, 3, 2], [1, 2, 0]])], [[1.0, 1.0, 2.0]])
    found = described(path)
    assert (found["measure"], found["regions"], mesh_of(path).points.shape[1]) == (
        pytest.approx(1),
        {"1": 2, "2": 1},
        2,
    )
    for words in ("no cell uses", "clockwise", "repeats"):
        assert words in " ".join(found["findings"])


def test_coincident_nodes_are_reported_and_merged_only_when_asked(tmp_path):
    square = CELLS["quad"].corners
    path = written(tmp_path, [*square, *(square + np.array([1 + 1e-7, 0]))], [("quad", np.arange(8).reshape(2, 4))])
    apart, joined = described(path), described(path, merge=True)
    assert apart["vertices"] == 8 and "coincide in 2 places" in apart["warnings"][0]
    assert (
        joined["vertices"] == 6 and not joined["warnings"] and "2 coincident nodes were merged." in joined["findings"]
    )
    ends = [fe.Dirichlet(where="x == 0"), fe.Neumann(where="x > 1.9", value=1)]
    assert fe.solve(fe.Project(mesh=fe.MeshSettings(file=path, merge=True), boundary=ends)).at((2, 1)) == pytest.approx(
        2
    )


def test_the_neighbours_in_a_finely_graded_mesh_are_not_merged(tmp_path):
    points = [[x, y] for x in (0, 1e-8, 1) for y in (0, 1)]
    path = written(tmp_path, points, [("quad", [[0, 2, 3, 1], [2, 4, 5, 3]])])
    assert not described(path)["warnings"] and described(path, merge=True)["vertices"] == 6


def test_a_hanging_node_in_a_file_is_reported(tmp_path):
    points = [[0, 0], [1, 0], [1, 2], [0, 2], [1, 1], [2, 0], [2, 1], [2, 2]]
    found = described(written(tmp_path, points, [("quad", [[0, 1, 2, 3], [1, 5, 6, 4], [4, 6, 7, 2]])]))
    assert "Node 4, at (1, 1), hangs" in found["warnings"][0]
