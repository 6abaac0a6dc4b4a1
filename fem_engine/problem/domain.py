"""Which physics holds on which cells."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError, Location
from fem_engine.expressions.tree import ZERO, Expression
from fem_engine.forms import VALUE, Form, Load, Setting, Term, for_solution
from fem_engine.mesh.mesh import Mesh, Selection
from fem_engine.physics.physics import EXACT, Derived, Physics, Values
from fem_engine.problem.selecting import select_cells
from fem_engine.problem.values import Reader


class Material(NamedTuple):
    """The physics on some cells, with the regions' overrides."""

    values: Values
    form: Form
    fields: dict[str, Derived]

    @property
    def exact(self) -> Expression | None:
        return self.values.get("exact")

    def required_exact(self, location: Location) -> Expression:
        if self.exact is None:
            raise InputError("This needs the exact solution. Give it in the physics, as 'exact'.", location)
        return self.exact


@dataclass(frozen=True, eq=False)
class Domain:
    mesh: Mesh
    setting: Setting
    materials: list[Material]
    material_of: Array
    """[cell]"""

    @property
    def fields(self) -> dict[str, Derived]:
        """Those that every material has, as the first one gives them."""
        return {
            name: field
            for name, field in self.materials[0].fields.items()
            if all(name in m.fields for m in self.materials)
        }

    def split(self, selection: Selection) -> Iterator[tuple[Selection, Material]]:
        if len(self.materials) == 1:
            yield selection, self.materials[0]
            return
        numbers = self.material_of[selection.cells]
        for number in np.flatnonzero(np.bincount(numbers)):
            yield selection.where(numbers == number), self.materials[number]


def make_domain(reader: Reader, setting: Setting) -> Domain:
    """Each region splits the materials that it overlaps."""
    project, mesh = reader.project, reader.mesh
    options: list[tuple[Values, dict[str, Location]]]
    options = [(reader.values(project.physics, ("physics",)), {})]
    option_of = np.zeros(mesh.cell_count, dtype=np.int32)
    for index, region in enumerate(project.region):
        overrides, cells = reader.overrides(index), select_cells(mesh, region, reader.scope, ("region", index))
        overlapped, split = np.unique(option_of[cells], return_inverse=True)
        option_of[cells] = len(options) + split
        for values, origins in [options[number] for number in overlapped]:
            options.append((Values(values | overrides), origins | {key: ("region", index, key) for key in overrides}))

    used = np.bincount(option_of, minlength=len(options)) > 0
    materials = [_material(project.physics, mesh, setting, *options[number]) for number in np.flatnonzero(used)]
    return Domain(mesh, setting, materials, (np.cumsum(used, dtype=np.int32) - 1)[option_of])


def _material(physics: Physics, mesh: Mesh, setting: Setting, values: Values, origins: dict[str, Location]) -> Material:
    derived = [key for key, value in values.items() if value is EXACT]
    values = Values(values | dict.fromkeys(derived, ZERO))
    form = physics.form(values, setting)
    material = Material(values, form.at_rate(0) if setting.is_steady else form, physics.fields(values, setting))
    if material.exact is not None:
        material.fields["error"] = Derived("error", "{u}", VALUE.variable - material.exact, is_signed=True)
    for key in derived:
        location = origins.get(key, ("physics", key))
        if len(mesh.spanned_axes) > mesh.dim:
            raise InputError("A source cannot be derived on a curve or a surface in space. Type it out.", location)
        residual = material.form.strong(setting).density(VALUE)
        values[key] = for_solution(residual, material.required_exact(location), setting.metres_per_unit)
        parts: list[Term | Load] = [*material.form.parts, Load(values[key])]
        material = material._replace(form=Form.of(parts))
    return material
