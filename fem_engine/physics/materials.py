"""Typical properties of common materials near room temperature, in SI units. docs/physics.md gives their sources."""

from fem_engine.errors import InputError, Location, suggestion
from fem_engine.physics.physics import Physics

_COLUMNS = (
    "density", "heat", "capacity", "young", "poisson", "shear", "electric", "permittivity", "permeability", "sound",
)  # fmt: skip
_ROWS: dict[str, tuple[float | None, ...]] = {
    "air":                (1.205, 0.0257, 1005, None,  None,  None,    None,    1.00059, 1,    343),
    "water":              (998.3, 0.58,   4183, None,  None,  None,    None,    80.1,    1,    1497),
    "aluminium":          (2700,  237,    897,  70e9,  0.35,  26e9,    37.73e6, None,    1,    None),
    "copper":             (8960,  401,    385,  115e9, 0.34,  42.9e9,  59.59e6, None,    1,    None),
    "iron":               (7870,  80.2,   449,  193e9, 0.29,  74.8e9,  10.3e6,  None,    None, None),
    "steel":              (7850,  44.8,   449,  200e9, 0.285, 77.8e9,  None,    None,    None, None),
    "stainless steel":    (7810,  16.2,   500,  197e9, 0.3,   75.8e9,  1.46e6,  None,    1.02, None),
    "borosilicate glass": (2235,  1.14,   710,  65e9,  0.15,  28.3e9,  None,    None,    None, None),
    "fused silica":       (2200,  1.46,   670,  72e9,  0.17,  30.8e9,  None,    3.75,    None, None),
    "polycarbonate":      (1220,  0.205,  1250, 2.2e9, 0.37,  0.803e9, None,    None,    None, None),
    "brick":              (1970,  0.7,    800,  None,  None,  None,    None,    None,    None, None),
    "concrete":           (2400,  1.5,    653,  None,  None,  None,    None,    None,    None, None),
    "glass wool":         (52,    0.038,  657,  None,  None,  None,    None,    None,    None, None),
}  # fmt: skip


def materials_for(physics: type[Physics]) -> dict[str, dict[str, float]]:
    """The keys that each material sets. Only those that have every property of the physics are offered."""
    columns = {key: _COLUMNS.index(quantity.property) for key, quantity in physics.quantities() if quantity.property}
    rows = {name: {key: row[column] for key, column in columns.items()} for name, row in _ROWS.items()}
    whole = {name: {key: value for key, value in row.items() if value is not None} for name, row in rows.items()}
    return {name: row for name, row in whole.items() if row and len(row) == len(columns)}


def material_keys(physics: type[Physics], name: str | None, location: Location) -> dict[str, float]:
    materials = materials_for(physics)
    if name is not None and name not in materials:
        cause = (
            f"The table has no {physics.label.lower()} values for '{name}'"
            if name in _ROWS
            else f"There is no material '{name}'"
        )
        raise InputError(f"{cause}. {suggestion(name, materials)}", (*location, "material"))
    return materials[name] if name else {}
