"""Every physics and every condition on offer. One that is listed here appears in the project file and the window."""

from fem_engine.palette import CONDITION_COLOURS
from fem_engine.physics.acoustics import Acoustics
from fem_engine.physics.conditions import Convection, Dirichlet, Floating, Neumann, Periodic, Pressure, Radiation, Robin
from fem_engine.physics.current import Current
from fem_engine.physics.elasticity import Elasticity
from fem_engine.physics.electrostatics import Electrostatics
from fem_engine.physics.general import General
from fem_engine.physics.groundwater import Groundwater
from fem_engine.physics.heat import Heat
from fem_engine.physics.magnetostatics import Magnetostatics
from fem_engine.physics.membrane import Membrane
from fem_engine.physics.physics import Condition, Physics, Words
from fem_engine.physics.torsion import Torsion

PHYSICS: tuple[type[Physics], ...] = (
    General, Heat, Electrostatics, Current, Magnetostatics, Torsion, Groundwater, Acoustics, Membrane, Elasticity,
)  # fmt: skip
CONDITIONS: tuple[type[Condition], ...] = (
    Dirichlet,
    Neumann,
    Robin,
    Convection,
    Radiation,
    Pressure,
    Periodic,
    Floating,
)
CHARACTERISTICS = {name: found for physics in PHYSICS for name, found in physics.characteristics.items()}


def conditions_for(physics: Physics) -> list[type[Condition]]:
    return [next(kind for kind in CONDITIONS if kind.kind_name() == name) for name in physics.conditions]


def colour_of(kind: type[Condition]) -> str:
    return CONDITION_COLOURS[CONDITIONS.index(kind) % len(CONDITION_COLOURS)]


def words_for(physics: Physics, kind: type[Condition] | None) -> Words:
    """With a whole title for the condition, as in "Dirichlet: temperature"."""
    own, shown = (
        physics.words.get(kind.kind_name() if kind else "none", Words("" if kind else "zero flux")),
        kind or Condition,
    )
    title = ": ".join(filter(None, [kind.label if kind else "None", own.condition]))
    return Words(title, own.value, own.latex or shown.latex, own.explanation or shown.explanation)
