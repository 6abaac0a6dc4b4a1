"""Working with Gmsh, whose state is global."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import RLock
from typing import Any

from fem_engine.errors import InputError

_IN_USE = RLock()


@contextmanager
def gmsh_session() -> Iterator[Any]:
    """Yields the module, with an empty model of its own. Whatever Gmsh raises becomes an InputError."""
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise InputError(
            f"Shapes are meshed by Gmsh, which does not load: {error}. On Debian or Ubuntu, ./run installs what it "
            "needs, and the README lists it.",
            ("mesh",),
        ) from None
    with _IN_USE, _silenced():
        if gmsh.isInitialized():
            raise InputError("Gmsh is in use by the calling program. Call gmsh.finalize() before solving.", ("mesh",))
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            gmsh.option.setNumber("General.Terminal", 0)
            yield gmsh
        except Exception as error:
            if type(error) is not Exception:  # Gmsh raises nothing more particular.
                raise
            raise InputError(
                f"Gmsh failed on these shapes: {str(error).rstrip('.')}. Try a smaller size, and look for sides that "
                "nearly touch or coincide.",
                ("mesh",),
            ) from None
        finally:
            gmsh.finalize()


@contextmanager
def _silenced() -> Iterator[None]:
    """OpenCASCADE prints straight to standard output, where only the result belongs."""
    saved = None
    with suppress(OSError, AttributeError), Path(os.devnull).open("w") as nowhere:
        sys.stdout.flush()
        saved = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        if saved is not None:
            os.dup2(saved, 1)
            os.close(saved)
