"""Convolutions and linear filters, of NumPy, `scipy.signal` and `scipy.ndimage`."""

from __future__ import annotations

import itertools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..symbols import as_array, as_result, is_live, raise_where
from ..trace import Rule, Untraceable, Value
from .operands import cover, fixed, floats, no_rule

_MOST_PRODUCTS = 20_000_000
_PADDINGS: dict[str, Value] = {
    "reflect": "symmetric", "grid-mirror": "symmetric", "mirror": "reflect", "nearest": "edge",
    "wrap": "wrap", "grid-wrap": "wrap", "constant": "constant", "grid-constant": "constant",
}  # fmt: skip


def _require_few(products: int) -> None:
    if products > _MOST_PRODUCTS:
        raise Untraceable(f"its convolution takes over {_MOST_PRODUCTS} products")


def _slid(signal: Value, taps: Value) -> Value:
    """The products of the taps with each stretch of their length, along the last axis."""
    count = signal.shape[-1] - len(taps) + 1
    _require_few(signal[..., :count].size * len(taps))
    windows = signal[..., sliding_window_view(np.arange(signal.shape[-1]), len(taps))]
    return (windows.reshape(-1, len(taps)) @ taps).reshape(*signal.shape[:-1], count)


def _slid_over_padding(padded: Value, taps: Value, before: int, after: int) -> Value:
    """The ends are taken apart, so that the core need not gather the numbers between them."""
    reach, length = len(taps) - 1, padded.shape[-1]
    cuts = [0, max(before, 0), length - reach - max(after, 0), length - reach]
    if cuts[1] >= cuts[2]:
        return _slid(padded, taps)
    parts = [
        padded[..., first : end + reach] for first, end in itertools.pairwise(cuts) if end > first
    ]
    return np.concatenate([_slid(part, taps) for part in parts], -1)


def _convolved(a: Value, b: Value, first: int, count: int) -> Value:
    """A part of the full convolution of two vectors."""
    signal, taps = (a, b[::-1]) if len(a) >= len(b) else (b, a[::-1])
    reach, end = len(taps) - 1, first + count
    _require_few(count * len(taps))
    if 4 * reach < len(signal) and not is_live(taps) and np.all(np.isfinite(taps)):
        padded = np.pad(signal, reach)[first : end + reach]
        return _slid_over_padding(padded, taps, reach - first, end - len(signal))
    # Padding would be much of the work, or give NaN where its zeros met an infinite tap.
    start, stop = max(first, reach), min(end, len(signal))
    rising = [signal[: k + 1] @ taps[reach - k :] for k in range(first, min(reach, end))]
    falling = [
        signal[k - reach :] @ taps[: len(signal) + reach - k]
        for k in range(max(first, len(signal)), end)
    ]
    middle = _slid(signal[start - reach : stop], taps) if start < stop else []
    return np.concatenate([as_array(part) for part in (rising, middle, falling)])


def _vectors(name: str, *operands: Value) -> list[Value]:
    vectors = [np.atleast_1d(floats(operand)) for operand in operands]
    if any(vector.ndim != 1 or vector.size == 0 for vector in vectors):
        no_rule(name, "on other than vectors")
    return vectors


def _convolve(a: Value, v: Value, mode: str = "full", same: int | None = None) -> Value:
    """In the mode "same" the result has the length `same`, or else that of the longer vector."""
    dtype = np.result_type(as_array(a).dtype, as_array(v).dtype)
    a, v = _vectors("convolve", a, v)
    full, longer = len(a) + len(v) - 1, max(len(a), len(v))
    count = {"full": full, "same": same or longer, "valid": abs(len(a) - len(v)) + 1}[mode]
    return as_result(_convolved(a, v, (full - count) // 2, count), dtype)


def _correlate(a: Value, v: Value, mode: str = "valid") -> Value:
    a, v = as_array(a), as_array(v)
    return _convolve(a, v[::-1], mode) if len(a) >= len(v) else _convolve(v, a[::-1], mode)[::-1]


def _fftconvolve(in1: Value, in2: Value, mode: str = "full") -> Value:
    a, b = _vectors("fftconvolve", in1, in2)
    result = _convolve(a, b, mode, len(a)).reshape(-1 if np.ndim(in1) else ())
    # The transform spreads what is not finite over the whole result.
    return result + (np.sum(a * 0.0) + np.sum(b * 0.0)) if min(len(a), len(b)) > 1 else result


def _scipy_convolve(in1: Value, in2: Value, mode: str = "full", method: str = "auto") -> Value:
    import scipy.signal

    a, b = as_array(in1), as_array(in2)
    if a.ndim != 1 or b.ndim != 1:
        no_rule("convolve", "on other than vectors")
    if method == "auto":
        method = scipy.signal.choose_conv_method(*(np.ones(v.shape, v.dtype) for v in (a, b)), mode)
    by_transform = {"fft": True, "direct": False}[method]
    if by_transform and "f" in (a.dtype.kind, b.dtype.kind):
        return _fftconvolve(a, b, mode)
    if mode == "same" and len(a) < len(b):  # here SciPy does multiply with zeros beyond the ends
        padded = np.pad(a, (len(b) // 2, (len(b) - 1) // 2))
        return _convolve(padded, b, "valid")
    return _convolve(a, b, mode, len(a))


def _lfilter(b: Value, a: Value, x: Value, axis: int = -1, zi: Value = None) -> Value:
    """The transposed direct form II: Oppenheim and Schafer (2010), section 6.4."""
    (b, a), x = _vectors("lfilter", b, a), np.moveaxis(floats(x), axis, -1)
    order = max(len(a), len(b)) - 1
    if zi is not None:
        zi = np.moveaxis(floats(zi), axis, -1)
    if x.size == 0 or (zi is not None and (order == 0 or zi.shape != (*x.shape[:-1], order))):
        no_rule("lfilter", "with these shapes")
    if len(a) == 1 and zi is None:
        rows = [_convolved(row, b / a[0], 0, len(row)) for row in x.reshape(-1, x.shape[-1])]
        return np.moveaxis(np.stack(rows).reshape(x.shape), -1, axis)
    raise_where(a[0] == 0, ValueError)
    feeds, returns = ([*(v / a[0]), *[0.0] * (order + 1 - len(v))] for v in (b, a))
    state = [0.0] * order if zi is None else list(np.moveaxis(zi, -1, 0))
    outputs = []
    for value in np.moveaxis(x, -1, 0):
        outputs.append(output := state[0] + feeds[0] * value)
        state = [value * feeds[k] + later for k, later in enumerate(state[1:], 1)]
        state.append(value * feeds[order])
        if len(a) > 1:
            state = [part - output * returns[k] for k, part in enumerate(state, 1)]
    y = np.moveaxis(np.stack(outputs), 0, axis)
    return y if zi is None else (y, np.moveaxis(np.stack(state), 0, axis))


def _extended(image: Value, axis: int, size: int, origin: int, mode: str, cval: Value) -> Value:
    """With the axis last, and long enough for a window of `size` at each place."""
    if as_array(image).dtype != np.float64 or np.size(image) == 0:
        no_rule("a filter of ndimage", "on other than doubles")  # it would round the result
    image, before = np.moveaxis(floats(image), axis, -1), size // 2 + origin
    if not 0 <= before < size:
        raise ValueError("invalid origin")
    places = np.pad(np.arange(1, image.shape[-1] + 1), (before, size - 1 - before), _PADDINGS[mode])
    outside = np.broadcast_to(floats(cval), (*image.shape[:-1], 1))
    return np.concatenate([outside, image], -1)[..., places]


def _correlate1d(
    input: Value,
    weights: Value,
    axis: int = -1,
    *,
    mode: str = "reflect",
    cval: Value = 0.0,
    origin: int = 0,
) -> Value:
    (weights,) = _vectors("correlate1d", weights)
    extended = _extended(input, axis, len(weights), origin, mode, cval)
    before = len(weights) // 2 + origin
    result = _slid_over_padding(extended, weights, before, len(weights) - 1 - before)
    return np.moveaxis(result, -1, axis)


def _convolve1d(
    input: Value, weights: Value, axis: int = -1, *, origin: int = 0, **edges: Value
) -> Value:
    origin = -origin - (len(weights) + 1) % 2
    return _correlate1d(input, floats(weights)[::-1], axis, origin=origin, **edges)


def _gaussian_filter1d(
    input: Value,
    sigma: float,
    axis: int = -1,
    order: int = 0,
    *,
    mode: str = "reflect",
    cval: Value = 0.0,
    truncate: float = 4.0,
    radius: int | None = None,
) -> Value:
    import scipy.ndimage

    fixed("gaussian_filter1d", sigma, order, truncate, radius)
    radius = int(truncate * float(sigma) + 0.5) if radius is None else radius
    pulse = np.pad([1.0], radius)
    response = scipy.ndimage.gaussian_filter1d(
        pulse, sigma, 0, order, mode="constant", radius=radius
    )
    return _correlate1d(input, response[::-1], axis, mode=mode, cval=cval)


def _uniform_filter1d(
    input: Value,
    size: int,
    axis: int = -1,
    *,
    mode: str = "reflect",
    cval: Value = 0.0,
    origin: int = 0,
) -> Value:
    """By a running sum, which like SciPy's never gets rid of a NaN."""
    extended = _extended(input, axis, fixed("uniform_filter1d", size)[0], origin, mode, cval)
    first = np.sum(extended[..., :size], -1, keepdims=True)
    changes = np.concatenate([first, extended[..., size:] - extended[..., :-size]], -1)
    return np.moveaxis(np.cumsum(changes, -1) / size, -1, axis)


def _along_each_axis(rule: Rule, least: float, image: Value, widths: Value, **more: Value) -> Value:
    """Axes whose width is `least` or less are left as they are."""
    image = as_array(image).copy()
    settings = {name: np.broadcast_to(value, image.ndim).tolist() for name, value in more.items()}
    (widths,) = fixed("a filter of ndimage", widths)
    for axis, width in enumerate(np.broadcast_to(widths, image.ndim).tolist()):
        if width > least:
            image = rule(image, width, axis, **{name: s[axis] for name, s in settings.items()})
    return image


def _gaussian_filter(input: Value, sigma: Value, order: Value = 0, **more: Value) -> Value:
    return _along_each_axis(_gaussian_filter1d, 1e-15, input, sigma, order=order, **more)


def _uniform_filter(input: Value, size: Value = 3, **more: Value) -> Value:
    return _along_each_axis(_uniform_filter1d, 1, input, size, **more)


cover("numpy", convolve=lambda a, v, mode="full": _convolve(a, v, mode), correlate=_correlate)
cover(
    "scipy.signal",
    convolve=_scipy_convolve,
    correlate=lambda in1, in2, mode="full", method="auto": _scipy_convolve(
        in1, as_array(in2)[::-1], mode, method
    ),
    fftconvolve=_fftconvolve,
    lfilter=_lfilter,
)
cover(
    "scipy.ndimage",
    correlate1d=_correlate1d,
    convolve1d=_convolve1d,
    gaussian_filter1d=_gaussian_filter1d,
    uniform_filter1d=_uniform_filter1d,
    gaussian_filter=_gaussian_filter,
    uniform_filter=_uniform_filter,
)
