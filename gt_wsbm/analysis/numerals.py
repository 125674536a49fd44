"""Numbers as figures, findings and the report write them."""

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return f"10{str(exponent).translate(_SUPERSCRIPTS)}"


def number(value: float, digits: int = 4) -> str:
    """A short text for a number, with a true minus sign and a power of ten where that helps."""
    text = f"{value + 0.0:.{digits}g}"
    if "e" in text:
        mantissa, exponent = text.split("e")
        if 0 <= int(exponent) < max(digits, 5):
            text = f"{float(text):.0f}"
        else:
            power = power_of_ten(int(exponent))
            text = mantissa[:-1] + power if mantissa in ("1", "-1") else f"{mantissa}×{power}"
    return text.replace("-", "−")


def amount(value: float) -> str:
    """A total in a sentence: three digits, or all those before the point."""
    return f"{value:,.0f}".replace("-", "−") if 100 <= abs(value) < 1e12 else number(value, 3)


def percent(share: float) -> str:
    """Only all is 100%, and only none is 0%."""
    return f"{min(max(round(100 * share), int(share > 0)), 100 - int(share < 1))}%"


def nats(value: float) -> str:
    return f"{value + 0.0:,.1f}".replace("-", "−")
