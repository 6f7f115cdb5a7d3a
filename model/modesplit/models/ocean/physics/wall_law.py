"""The law of the wall: u = (u*/κ) ln(z/z₀) at a height z over a bottom of roughness length z₀."""

import math

VON_KARMAN = 0.41


def drag_coefficient(thickness: float, roughness: float) -> float:
    """(κ / ln(z/z₀))² at the centre of the lowest cell.

    The law fails as z nears z₀, so the logarithm counts as at least 1.
    """
    ratio = VON_KARMAN / math.log(max(0.5 * thickness / roughness, math.e))
    return ratio * ratio
