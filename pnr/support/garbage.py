"""How memory is handled in the processes that are pnr's own."""

import atexit
import gc
import os

_NEW_OBJECTS_A_COLLECTION = 200_000


def collect_seldom() -> None:
    """Call this before NumPy is imported."""
    # A virtual machine can take ten times as long to hand out huge pages, and no kernel gains by them.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    # The many objects that imports make need not be searched again and again, and once more at the exit.
    gc.set_threshold(_NEW_OBJECTS_A_COLLECTION)
    atexit.register(gc.freeze)
