"""What any page must say of a line whose simulation is too favourable."""

from cfosr_allocator import Body, ForeignObject, Line
from cfosr_allocator.model.belt_load import NO_COAL
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.grips import GRIP_HEIGHT
from cfosr_records.flows import Flow


def line_caveats(line: Line) -> list[str]:
    """Return the reasons for which real arms would not do as well as this line's."""
    caveats = []
    if line.timing == "paper":
        caveats.append(
            "This line uses the paper's timing, in which short moves take half the time that a "
            "real axis needs. A real line would pick less."
        )
    if line.unguarded_arms:
        caveats.append("Some zones overlap, and the arms in them are not checked for collisions.")
    return caveats


def clearance_warnings(line: Line, flow: Flow) -> list[str]:
    """Return why a line's tools would not clear the bodies of a flow."""
    if line.timing == "paper" or not flow.objects:
        return []
    things: list[ForeignObject | Body] = [*flow.placed_on(line), *flow.coal_on(line)]
    top, tallest = max(
        ((outline(thing).height, thing) for thing in things), key=lambda pair: pair[0]
    )
    warnings = []
    if low := [arm for arm in line.arms if arm.lift < top]:
        how = "is" if tallest.height else "is, by its mass or its sides, up to"
        # Jaws hold their load a little above its bottom, so it hangs below the fingertips.
        enough = top * (1 + GRIP_HEIGHT if line.is_solid else 1) + line.clearance
        warnings.append(
            f"the lift of {', '.join(arm.name for arm in low)} is below the tops of the flow's "
            f"rocks: {tallest.id} {how} {top:.2f} m tall, so raise `lift` to {enough:.2f} m"
        )
    if line.is_solid and not flow.coal:
        warnings.append(NO_COAL)
    return warnings
