"""Read many decimal numbers from bytes, to the very values that `float` gives."""

import numpy as np

from ....tree import Floats, Ints

_POWERS = np.array([float(10**k) for k in range(23)])
"""Those that a float holds exactly."""
_POINT, _PLUS, _MINUS = b".+-"
_DIGITS = b"0123456789"
_OTHERS_AS_ZERO = bytes.maketrans(b"eE+-", b"0000")


def decimals(text: bytes, sizes: Ints) -> Floats | None:
    """Of words of these sizes, each followed by a comma. None if one is no number."""
    signs = text.translate(None, _DIGITS + b".,")
    if signs.translate(None, b"eE+-"):
        return None
    data, ends = np.frombuffer(text, np.uint8), np.cumsum(sizes + 1) - 1
    points = np.flatnonzero(data == _POINT)
    has_one_each = len(points) == len(ends) and ((ends - sizes <= points) & (points < ends)).all()
    owners = np.arange(len(ends)) if has_one_each else ends.searchsorted(points)
    if (owners[1:] == owners[:-1]).any() or (sizes[owners] == 1).any():
        return None
    power = np.zeros(len(ends), np.int64)
    power[owners] = ends[owners] - points - 1
    # Whole numbers are read ten times as fast. One that is too long becomes the largest.
    whole = np.fromstring(text.translate(_OTHERS_AS_ZERO, b"."), np.int64, len(ends), sep=",")
    is_plain = (whole < 10**18) & (power < len(_POWERS))
    values = _quotients(whole * is_plain, _POWERS[power * is_plain])
    if signs:
        # Neighbour joining gives many negative lengths. Other signs are left to `float`.
        negative = np.flatnonzero((data[ends - sizes] == _MINUS) & (sizes > 2))
        values[negative] *= -1
        if len(signs) > len(negative):
            is_sign = (data > _DIGITS[-1]) | (data == _PLUS) | (data == _MINUS)
            is_sign[(ends - sizes)[negative]] = False
            is_plain[ends.searchsorted(np.flatnonzero(is_sign))] = False
    left = np.flatnonzero(np.isnan(values) | ~is_plain)
    spans = zip((ends - sizes)[left].tolist(), ends[left].tolist(), strict=True)
    try:
        values[left] = [float(text[start:end]) for start, end in spans]
    except ValueError:
        return None
    return values


def _quotients(whole: Ints, divisor: Floats) -> Floats:
    """Rounded once, or NaN. A float holds only 53 bits of `whole`, so the rest is a correction."""
    high = whole.astype(float)
    first = high / divisor
    if (whole < 2**53).all():
        return first
    # Dekker's product: with both factors in halves, first * divisor is exactly product + error.
    product, x, y = first * divisor, _upper_half(first), _upper_half(divisor)
    error = ((x * y - product) + x * (divisor - y) + (first - x) * y) + (first - x) * (divisor - y)
    rest = ((high - product) - error + (whole - high.astype(np.int64))) / divisor
    low, up = first + rest * (1 - 1e-9), first + rest * (1 + 1e-9)
    return np.where(whole < 2**53, first, np.where(low == up, low, np.nan))


def _upper_half(x: Floats) -> Floats:
    scaled = x * (2.0**27 + 1)
    return scaled - (scaled - x)
