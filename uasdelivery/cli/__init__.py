"""The `uasdelivery` command: thin wrappers over the public API."""

import gc

from uasdelivery.cli.crash import plain_crashes
from uasdelivery.cli.interrupts import quiet_interrupts

# Imports and large days make many objects and little garbage. At Python's default, looking for
# it takes up to a third of their time.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    """Run the command line."""
    with plain_crashes(), quiet_interrupts():
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        from uasdelivery.cli.commands import app

        try:
            app(prog_name="uasdelivery")
        finally:
            gc.freeze()  # Python would search all objects once more on its way out.
