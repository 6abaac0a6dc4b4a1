"""What has been released stays: the names that programs and lessons use, and the files that people have saved.

A line may be added to a list in tests/samples, and a sample beside the others. None is ever changed or removed.
"""

import inspect
import tomllib
from pathlib import Path

import pytest

import fem_engine as fe
from fem_engine import cli
from fem_engine.description import Description
from fem_engine.elements.library import FAMILIES
from fem_engine.expressions.functions import FUNCTIONS
from fem_engine.physics.library import CHARACTERISTICS
from fem_engine.project.schema import choices_of, to_table
from fem_engine.project.sources import with_relative_paths
from fem_gui.document.lesson import Lesson, Select, Step, load_lesson
from fem_gui.shipped import known_outputs

SAMPLES = Path(__file__).parent / "samples"
SAVED = sorted([*SAMPLES.glob("format-*.toml"), *SAMPLES.glob("format-*/*.toml")])
PUBLIC = {name: getattr(fe, name) for name in fe.__all__}
DESCRIPTIONS = [kind for kind in PUBLIC.values() if inspect.isclass(kind) and issubclass(kind, Description)]


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return f"({', '.join(str(own.replace(annotation=own.empty)) for own in parameters if own.name != 'self')})"


def keys(kind):
    for key, field in kind.model_fields.items():
        default = "" if field.is_required() else f" = {to_table(field.get_default(call_default_factory=True))!r}"
        yield f"{kind.__name__}.{key}{default}"
        yield from (f"{kind.__name__}.{key} may be {word}" for word in choices_of(kind, key) if key != "kind")


def public_names():
    for name, thing in PUBLIC.items():
        yield name + (signature(thing) if inspect.isfunction(thing) else "")
    for name, member in vars(fe.Solution).items():
        if not name.startswith("_"):
            yield f"Solution.{name}" + (signature(member) if inspect.isfunction(member) else "")
    for kind in (*DESCRIPTIONS, Lesson, Step, Select):
        yield from keys(kind)
    for what, names in {"element": FAMILIES, "function": FUNCTIONS, "output": CHARACTERISTICS}.items():
        yield from (f"{what} {name}" for name in names if name[0].isalpha())
    for command, parser in cli._parser()._subparsers._group_actions[0].choices.items():
        yield from (f"hatfield {command} {flag}" for action in parser._actions for flag in action.option_strings)


def test_the_public_names_with_their_arguments_and_defaults():
    assert sorted(public_names()) == sorted((SAMPLES / "public-names.txt").read_text(encoding="utf-8").splitlines())
    assert all(thing.__name__ == name for name, thing in PUBLIC.items())


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_a_saved_project_opens_whole_and_keeps_its_answers(path, tmp_path):
    project, written = fe.load(path), tomllib.loads(path.read_text(encoding="utf-8"))
    written.pop("checksums", None)
    assert holds(to_table(with_relative_paths(project, path.parent), with_defaults=True), written)
    fe.save(project, tmp_path / "again.toml")
    assert fe.load(tmp_path / "again.toml") == project
    outputs = fe.solve(project).outputs
    for name, (value, tolerance) in known_outputs(path).items():
        assert outputs[name] == pytest.approx(value, abs=tolerance, rel=0)


def test_a_lesson_of_format_1_opens():
    lesson, projects = load_lesson(SAMPLES / "lessons" / "format-1.toml")
    assert [project.element for project in projects] == ["P1", "P1", "CR", "CR", "P1"]
    assert lesson.step[0].until.select.unknown == 12


def given_keys(value):
    if isinstance(value, Description):
        yield from ((type(value), key) for key in value.model_fields_set)
    if isinstance(value, Description | tuple):
        for inner in dict(value).values() if isinstance(value, Description) else value:
            yield from given_keys(inner)


def test_every_kind_and_every_key_stands_in_a_sample():
    given = {pair for path in SAVED for pair in given_keys(fe.load(path))}
    assert set(DESCRIPTIONS) == {kind for kind, _ in given}
    wanted = {(declaring(kind, key), key) for kind in DESCRIPTIONS for key in kind.model_fields if key != "kind"}
    assert wanted - {(declaring(kind, key), key) for kind, key in given} == set()


def declaring(kind, key):
    return next((base.__name__ for base in kind.__mro__ if key in vars(base).get("__annotations__", ())), None)
