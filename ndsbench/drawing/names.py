"""What a derivative is called on an axis or in a note."""


def derivative_name(order: int, y: str, x: str, per: str | None) -> str:
    """Such as "d²y/dx², per hour²". A name of several words, such as "ln y", gets brackets."""
    if not order:
        return y
    power = {1: "", 2: "²", 3: "³"}.get(order, f"^{order}")
    unit = f", per {per}{power}" * bool(per)
    return f"d{power}{_bracketed(y)}/d{_bracketed(x)}{power}{unit}"


def _bracketed(name: str) -> str:
    if " " in name:
        return f"({name})"
    return name
