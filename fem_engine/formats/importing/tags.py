"""Groups in formats that have none, but give each cell numbers."""

from collections.abc import Mapping, Sequence

import numpy as np

from fem_engine.arrays import Array
from fem_engine.formats.importing.contents import Contents, Groups, add_to, groups_by_tag

FLAGS = ("region ", "boundary ")
"""Begin the names of arrays of 0 and 1, one for each named group, as Hatfield writes them."""

_MOST_GROUPS = 1000
_NOT_GROUPS = ("gmsh:geometrical", "gmsh:bounding", "vtkOriginal", "vtkGhost", "GlobalElementId", "PedigreeElementId")


def name_by_tags(contents: Contents, arrays: Mapping[str, Sequence[Array | None]]) -> None:
    """Each whole number in an array names a group: as array.number where cells of one dimension have several arrays.

    An array has a part for each batch, which is None where it says nothing of that batch.
    """
    tags = {}
    for name, parts in arrays.items():
        count = 0 if name.startswith(_NOT_GROUPS) else _count_tags(parts, contents)
        if count > _MOST_GROUPS:
            contents.findings.append(f"The array '{name}' names no groups, because it has {count:,} values.")
        elif count:
            tags[name] = parts
    flags = {name: parts for name, parts in tags.items() if name.startswith(FLAGS)}
    for name, parts in (flags or tags).items():
        for batch, part in zip(contents.batches, parts, strict=True):
            if part is None:
                continue
            alike = [index for index, other in enumerate(contents.batches) if other.dim == batch.dim]
            rivals = sum(any(own[index] is not None for index in alike) for own in tags.values())
            groups = {name.partition(" ")[2]: np.flatnonzero(part)} if flags else _groups(np.ravel(part))
            for group, rows in groups.items():
                add_to(batch.groups, f"{name}.{group}" if rivals > 1 and not flags else group, rows)


def _groups(tags: Array) -> Groups:
    """FEniCS marks what is in no group with the largest integer."""
    none = -(2**31)
    return groups_by_tag(np.where(np.abs(tags.astype(float)) < 2**31 - 1, tags.astype(float), none), untagged=none)


def _count_tags(parts: Sequence[Array | None], contents: Contents) -> int:
    """How many different whole numbers it holds, or 0 if it holds anything else."""
    given = [(part, batch) for part, batch in zip(parts, contents.batches, strict=True) if part is not None]
    if not given or any(np.size(part) != len(batch.nodes) or part.dtype.kind not in "iufb" for part, batch in given):
        return 0
    values = np.unique(np.concatenate([np.ravel(part).astype(float) for part, _ in given]))
    return len(values) if np.isfinite(values).all() and (values == np.floor(values)).all() else 0
