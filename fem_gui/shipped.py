"""What the start page offers: new projects, examples and lessons. It is listed before the engine has loaded."""

import re
import tomllib
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

RESOURCES = Path(str(files("hatfield_resources")))
MANUAL = Path(str(files("hatfield_manual")))


class Blank(NamedTuple):
    icon: str
    table: dict[str, Any]


NEW_PROJECTS = {
    "1D: interval": Blank("ray-start-end", {"shape": [{"name": "bar", "kind": "interval", "min": 0, "max": 1}]}),
    "2D: rectangle": Blank(
        "rectangle-outline", {"shape": [{"name": "plate", "kind": "rectangle", "min": [0, 0], "max": [1, 1]}]}
    ),
    "3D: box": Blank("cube-outline", {"shape": [{"name": "box", "kind": "box", "min": [0, 0, 0], "max": [1, 1, 1]}]}),
    "drawing": Blank("draw", {}),
    "mesh by hand": Blank("vector-triangle", {"element": "P1", "mesh": {"points": [], "cells": {}}}),
}


class Known(NamedTuple):
    value: float
    tolerance: float


@dataclass(frozen=True)
class Example:
    """A project file, and what the comment at its head says: a summary, the answer in words, and lines of facts."""

    path: Path
    title: str
    summary: str
    answer: str
    topic: str
    view: str
    show: dict[str, Any]
    """The settings of that view, as in a lesson."""
    known: dict[str, Known]

    @property
    def thumbnail(self) -> Path:
        return self.path.with_suffix(".png")


class Listed(NamedTuple):
    path: Path
    title: str
    summary: str


def examples() -> list[Example]:
    return [_example(path) for path in sorted((RESOURCES / "examples").glob("*.toml"))]


def example_at(path: Path | None) -> Example | None:
    is_example = path and path.suffix == ".toml" and path.resolve().parent == (RESOURCES / "examples").resolve()
    return _example(path) if path and is_example else None


def lessons() -> list[Listed]:
    tables = {path: tomllib.loads(_text(path)) for path in sorted((RESOURCES / "lessons").glob("*.toml"))}
    return [Listed(path, table["title"], table["summary"]) for path, table in tables.items()]


def is_shipped(path: Path) -> bool:
    return any(folder.resolve() in path.resolve().parents for folder in (RESOURCES, MANUAL))


def known_outputs(path: Path) -> dict[str, Known]:
    """From lines such as `# expect T = 18.3 +- 0.05`."""
    lines = (re.split(r" = | \+- ", line) for line in _facts(_text(path), "expect"))
    return {name: Known(float(value), float(tolerance)) for name, value, tolerance in lines}


def _example(path: Path) -> Example:
    text = _text(path)
    summary, answer = (part.removeprefix("# ").replace("\n# ", " ") for part in text.split("\n#\n")[:2])
    topic, view = _facts(text, "topic")[0], next(iter(_facts(text, "view")), "Solution")
    show = tomllib.loads("\n".join(_facts(text, "show")))
    return Example(path, tomllib.loads(text)["title"], summary, answer, topic, view, show, known_outputs(path))


def _facts(text: str, word: str) -> list[str]:
    return re.findall(rf"^# {word} (.*)", text, re.MULTILINE)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")
