"""The example projects that ship with Hatfield."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

RESOURCES = Path(str(files("hatfield_resources")))


@dataclass(frozen=True)
class Example:
    path: Path
    title: str
    summary: str
    """The first paragraph of the comment that heads its file."""

    @property
    def thumbnail(self) -> Path:
        return self.path.with_suffix(".png")


def examples() -> list[Example]:
    found = []
    for path in sorted((RESOURCES / "examples").glob("*.toml")):
        text = path.read_text(encoding="utf-8")
        summary = " ".join(line.removeprefix("# ") for line in text.partition("\n#\n")[0].splitlines())
        found.append(Example(path, tomllib.loads(text)["title"], summary))
    return found


def is_example(path: Path) -> bool:
    return RESOURCES.resolve() in path.resolve().parents
