"""Text files that take in other files."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from fem_engine.errors import InputError
from fem_engine.files import beside, decode
from fem_engine.formats.importing.text import plain_text
from fem_engine.limits import MAX_INCLUDES, check_data_size


def with_includes(path: Path, statement: re.Pattern[bytes]) -> bytes:
    """`statement` has the group `file`, and may have `keep` and `more` for the parts around it that stay."""
    return b"\n".join(text for _, text in _pieces(path, statement, [], []))


def included_files(path: Path, statement: re.Pattern[bytes]) -> list[Path]:
    found: dict[Path, None] = {}
    with suppress(InputError):
        for source, _ in _pieces(path, statement, [], []):
            found[source] = None
    return list(found)[1:]


def _pieces(
    path: Path, statement: re.Pattern[bytes], around: list[Path], sizes: list[int]
) -> Iterator[tuple[Path, bytes]]:
    if path.resolve() in [outer.resolve() for outer in around]:
        raise InputError(f"{path.name} includes itself. Remove that line.")
    if len(sizes) > MAX_INCLUDES or len(around) > 20:
        raise InputError("It includes too many files, or nests them too deeply. Export it as one file.")
    text, place = b"\n" + plain_text(path), 0
    sizes.append(len(text))
    check_data_size(sum(sizes))
    for match in statement.finditer(text):
        groups = match.groupdict(default=b"")
        yield (
            path,
            text[place : match.start()] + b"\n" + (groups["keep"] + groups["more"] if groups.get("keep") else b""),
        )
        name = decode(b"".join(part.strip() for part in match["file"].splitlines()))
        # Solvers look beside the main file, and some beside the one that includes.
        options = [beside(source, name) for source in (*around[:1], path)]
        yield from _pieces(next(filter(Path.exists, options), options[0]), statement, [*around, path], sizes)
        place = match.end()
    yield path, text[place:]
