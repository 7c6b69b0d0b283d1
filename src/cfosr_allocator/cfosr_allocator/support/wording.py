"""Numbers as they stand in a sentence."""


def counted(count: int, singular: str, plural: str = "") -> str:
    """Return a count with its noun."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def duration(seconds: float) -> str:
    """Return a length of time in its two largest units."""
    whole = round(seconds)
    if whole < 60:
        return f"{round(seconds, 1):g} s"
    large, small = divmod(whole, 60) if whole < 3600 else divmod(round(whole / 60), 60)
    large_unit, small_unit = ("min", "s") if whole < 3600 else ("h", "min")
    return f"{large} {large_unit}" + (f" {small} {small_unit}" if small else "")


def percent(part: float, whole: float = 1.0) -> str:
    """Return a share. It reads 0% or 100% only if it is exactly that."""
    if whole <= 0:
        return "–"
    share = part / whole
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 - 1e-9 else f"{share:.1%}"


def mass(kilograms: float) -> str:
    """Return a mass in kilograms or tonnes."""
    if kilograms >= 10_000:
        return f"{kilograms / 1000:,.1f} t"
    return f"{kilograms:,.0f} kg" if kilograms >= 10 else f"{kilograms:.2g} kg"


def sentence(text: str) -> str:
    """Give a clause a capital letter and a full stop."""
    return f"{text[:1].upper()}{text[1:]}."
