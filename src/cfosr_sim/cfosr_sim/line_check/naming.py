"""Names a few of many things in a warning."""

from collections.abc import Sequence

from cfosr_allocator import ForeignObject

_EXAMPLES = 3


def some(names: Sequence[str]) -> str:
    """List the first few names."""
    return ", ".join(names[:_EXAMPLES]) + (", ..." if len(names) > _EXAMPLES else "")


def share(items: Sequence[ForeignObject], objects: Sequence[ForeignObject]) -> str:
    """Count some of a flow's objects, and name the first few."""
    return f"{len(items):,} of {len(objects):,} objects (id {some([item.id for item in items])})"
