"""Changing a project's physics or its study, and with it whatever no longer fits."""

from typing import Any, TypeVar

from fem_engine.description import Description
from fem_engine.physics.conditions import Periodic
from fem_engine.physics.materials import materials_for
from fem_engine.physics.physics import Condition, Physics
from fem_engine.project.outputs import Characteristic, Eigenvalue, Frequency
from fem_engine.project.project import Project, Region
from fem_engine.project.studies import STUDIES, Eigen, Steady, Study
from fem_gui.document.shape_edits import is_swept

_Entry = TypeVar("_Entry", bound=Description)


def is_plane(project: Project, dim: int) -> bool:
    return dim < 3 and not project.geometry.axisymmetric and not is_swept(project)


def keys_in_use(project: Project, dim: int) -> list[str]:
    """Those of the physics that mean something here. A number that was set stays in sight, to be taken out."""
    physics = project.physics
    return [
        key
        for key, quantity in physics.quantities()
        if is_plane(project, dim)
        or not quantity.is_for_planes
        or (quantity.shape != "choice" and getattr(physics, key) != type(physics).model_fields[key].default)
    ]


def typical(physics: Physics, key: str, material: str | None = None) -> Any:
    """What a key is while it is empty: the value of `material` or of the physics' own, or else its default."""
    values = materials_for(type(physics)).get(material or getattr(physics, "material", None) or "", {})
    return values.get(key, dict(physics.quantities())[key].otherwise)


def with_material(entry: _Entry, kind: type[Physics], name: str | None) -> _Entry:
    """A material that is chosen replaces the values that were typed for its keys."""
    replaced = ["material", *(key for key, quantity in kind.quantities() if quantity.property and name)]
    keys = {key: value for key, value in entry if key not in replaced}
    return type(entry)(**keys | ({"material": name} if name else {}))


def with_physics(project: Project, kind: type[Physics], dim: int) -> Project:
    """Conditions stay where the new physics has them. Regions keep their material, but no value of the old physics."""
    old, materials = project.physics, materials_for(kind)
    if type(old) is kind:
        return project
    unused = [key for key, quantity in kind.quantities() if quantity.is_for_planes and not is_plane(project, dim)]
    keys = {key: value for key, value in kind.first_keys.items() if key not in unused}
    if (material := getattr(old, "material", None)) in materials:
        keys["material"] = material

    def carried(entry: Description) -> Description:
        """A number cannot stand for a vector, nor the reverse."""
        if kind.is_vector == old.is_vector or isinstance(entry, Periodic):
            return entry
        return type(entry)(**{key: value for key, value in entry if key in ("on", "where", "at")})

    def condition_fits(entry: Condition) -> bool:
        return entry.kind_name() in kind.conditions

    changed = project.replace(
        physics=kind(**keys),
        region=[
            Region(on=region.on, where=region.where).replace(material=region.overrides["material"])
            for region in project.region
            if region.overrides.get("material") in materials
        ],
        boundary=[carried(entry) for entry in project.boundary if condition_fits(entry)],
        point_source=[carried(entry) for entry in project.point_source],
        output=[o for o in project.output if not isinstance(o, Characteristic) or o.kind in kind.characteristics],
    )
    if project.study == Steady() and not project.output:
        return with_study(changed, next(study for study in STUDIES if study.kind_name() == kind.first_study))
    if project.study.kind_name() not in kind.studies:
        return with_study(changed, Steady)
    return changed.replace(study=type(project.study)()) if kind.is_vector != old.is_vector else changed


def with_study(project: Project, kind: type[Study]) -> Project:
    if type(project.study) is kind:
        return project
    outputs = [output for output in project.output if kind is Eigen or not isinstance(output, Eigenvalue | Frequency)]
    return project.replace(study=kind(), output=outputs)


def losses(old: Project, new: Project) -> str:
    """What such a change has dropped, in words."""
    names = {"region": "the values of {} region", "boundary": "{} condition", "output": "{} output"}
    counts = {key: len(getattr(old, key)) - len(getattr(new, key)) for key in names}
    parts = [names[key].format(count) + "s" * (count > 1) for key, count in counts.items() if count]
    return f"Removed, as no longer fitting: {', '.join(parts)}. Undo brings them back." * bool(parts)
