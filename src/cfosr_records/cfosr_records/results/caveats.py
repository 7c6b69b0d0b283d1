"""What any page must say of a line whose simulation is too favourable."""

from cfosr_allocator import Line


def line_caveats(line: Line) -> list[str]:
    """Return the reasons for which real arms would not do as well as this line's."""
    caveats = []
    if line.timing == "paper":
        caveats.append(
            "This line uses the paper's timing, in which short moves take half the time that a "
            "real axis needs. A real line would pick less."
        )
    if line.overlapping_arms:
        caveats.append("Some zones overlap, and the arms in them are not checked for collisions.")
    return caveats
