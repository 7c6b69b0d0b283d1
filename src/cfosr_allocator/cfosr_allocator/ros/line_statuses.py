"""What the allocator tells `/diagnostics` about the line's layout and its belt control."""

from collections.abc import Iterator

from diagnostic_msgs.msg import DiagnosticStatus

from cfosr_allocator.allocation.allocator import Allocator
from cfosr_allocator.model.belt_load import NO_COAL
from cfosr_allocator.model.line import Line
from cfosr_allocator.ros.diagnostics import ERROR, OK, WARN, status


def overlap_warning(line: Line) -> str:
    """Return a warning that names the arms that share a zone unguarded, or "" if none do."""
    pairs = ", ".join(f"{one.name} and {other.name}" for one, other in line.unguarded_arms)
    return pairs and f"zones overlap ({pairs}), and nothing keeps these arms from colliding"


def line_statuses(allocator: Allocator) -> Iterator[DiagnosticStatus]:
    """Yield the statuses that only some lines have."""
    if warning := overlap_warning(allocator.line):
        yield status(WARN, "zones", warning)
    if allocator.line.is_solid:
        level, message = (WARN, NO_COAL) if allocator.lacks_coal else (OK, "ok")
        yield status(level, "coal", message)
    if (control := allocator.control) and (request := control.request):
        level, message = OK, request.reason or "ok"
        if control.drive.is_ignoring:
            level, message = ERROR, "the belt ignores the speed request"
        elif request.awaits_acknowledgement:
            level = ERROR
        yield status(level, "belt control", message, {"requested_m_s": request.speed})
