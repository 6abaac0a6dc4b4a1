"""Between a project and the plain tables of its file, with the schema's complaints put in a user's words."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fem_engine.description import Description
from fem_engine.errors import InputError, Location, suggestion
from fem_engine.physics.conditions import Dirichlet
from fem_engine.physics.general import General
from fem_engine.physics.physics import Physics, Selector
from fem_engine.project.project import FORMAT, Project
from fem_engine.project.studies import Steady
from fem_engine.rows import Rows

Table = dict[str, Any]
_PLACES = {"name": -2, "on": -2, "where": -2, "kind": -1, "size": 1, "side_sizes": 1}
"""An entry of a list reads best with its subject and its kind first, and its cell sizes last."""
_Model = TypeVar("_Model", bound=Description)


def from_table(table: Table) -> Project:
    version = table.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"The project is in format {version}, and this Hatfield reads up to format {FORMAT}. Update Hatfield.",
            ("format",),
        )
    project = validated(Project, table)
    for index in range(len(project.region)):
        physics_in_region(project, index)
    return project


def physics_in_region(project: Project, index: int) -> Physics:
    overrides = project.region[index].overrides
    allowed = [key for key in type(project.physics).model_fields if key != "kind"]
    for key in overrides:
        if key not in allowed:
            hint = suggestion(key, [*allowed, *Selector.model_fields])
            raise InputError(f"There is no key '{key}'. {hint}", ("region", index, key))
    return validated(type(project.physics), dict(project.physics) | overrides, ("region", index))


def validated(model: type[_Model], table: Table, location: Location = ()) -> _Model:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing. The misspelling is the cause.
        first = min(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
        message, place = _explained(first, model)
        raise InputError(message, (*location, *place)) from None


def to_table(value: Any, with_defaults: bool = False) -> Any:
    if isinstance(value, Description):
        fields = type(value).model_fields
        always = {"format"} | (set() if isinstance(value, General | Steady) else {"kind"})
        always |= {"value"} if isinstance(value, Dirichlet) else set()
        return {
            key: to_table(item, with_defaults)
            for key, item in sorted(value, key=lambda pair: _PLACES.get(pair[0], 0) * ("kind" in fields))
            if item is not None
            and (
                with_defaults
                or key in always
                or key not in fields
                or item != fields[key].get_default(call_default_factory=True)
            )
        }
    if isinstance(value, Rows):
        return value.array.tolist()
    if isinstance(value, dict):
        return {key: to_table(item, with_defaults) for key, item in value.items()}
    return [to_table(item, with_defaults) for item in value] if isinstance(value, tuple) else value


def choices_of(model: type[Description], key: str) -> list[str]:
    """The words that a key may hold."""
    return [leaf for leaf in _leaves(model.model_fields[key].annotation) if isinstance(leaf, str)]


def _leaves(annotation: Any) -> Iterator[Any]:
    if not get_args(annotation):
        yield annotation
    for argument in get_args(annotation):
        yield from _leaves(argument)


def _follow(path: Location, model: type[Description]) -> tuple[Location, list[type[Description]]]:
    """The path without the kinds that pydantic puts in it, and the models that can hold its last key."""
    place: list[str | int] = []
    holders = models = [model]
    for step in path:
        if len(models) > 1 and isinstance(step, str):
            models = [option for option in models if step in option.kind_names()]
            continue
        place.append(step)
        if isinstance(step, str):
            fields = [holder.model_fields[step] for holder in models if step in holder.model_fields]
            leaves = [leaf for field in fields for leaf in _leaves(field.annotation)]
            holders, models = (
                models,
                [leaf for leaf in leaves if isinstance(leaf, type) and issubclass(leaf, Description)],
            )
    return tuple(place), models if len(models) > 1 else holders


def _explained(details: ErrorDetails, model: type[Description]) -> tuple[str, Location]:
    place, holders = _follow(details["loc"], model)
    key = str(place[-1]) if place else ""
    kinds = [name for holder in holders if "kind" in holder.model_fields for name in holder.kind_names()]
    match details["type"]:
        case "extra_forbidden":
            return f"There is no key '{key}'. {suggestion(key, holders[0].model_fields)}", place
        case "missing":
            return f"The key '{key}' is missing. Add it.", place
        case "union_tag_invalid":
            kind = details["ctx"]["tag"]
            hint = suggestion(kind, kinds)
            return f"There is no kind '{kind}'. {hint}", (*place, "kind")
        case "union_tag_not_found":
            listed = ", ".join(kinds)
            return f"The key 'kind' is missing. Add it, and choose from: {listed}.", place
        case "literal_error" if words := choices_of(holders[0], key):
            return f"There is no {key} '{details['input']}'. {suggestion(str(details['input']), words)}", place
        case "tuple_type":
            return f"This should be a list of tables. Begin each with [[{key}]], in double brackets.", place
        case "model_type" | "model_attributes_type" | "dict_type":
            return (
                "This should be a table of keys. Begin it with its name in brackets, or write { key = value }.",
                place,
            )
    wanted = details["msg"].replace("Input should", "This should").replace("a valid string", "text in quotes")
    return f"{wanted.replace('a valid boolean', 'true or false')}, not {repr(details['input'])[:60]}.", place
