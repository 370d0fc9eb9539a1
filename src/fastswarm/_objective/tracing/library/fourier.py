"""Discrete Fourier transforms, as a few products with small constant matrices."""

from __future__ import annotations

import functools
import operator

import numpy as np

from ..complex_arithmetic import Pair, multiply
from ..complex_parts import from_parts, parts_of
from ..symbols import BY_NAME, COMPLEX_RULES, FUNCTIONS, as_array, is_complex, is_live
from ..trace import Rule, Untraceable, Value

_BEST_RADIX, _LARGEST_RADIX = 8, 1024


def _radix(n: int) -> int:
    for radix in (*range(_BEST_RADIX, 1, -1), *range(_BEST_RADIX + 1, _LARGEST_RADIX)):
        if n % radix == 0:
            return int(radix)
    raise Untraceable(f"it takes an FFT whose length has a prime factor over {_LARGEST_RADIX}")


def _transform(z: Pair) -> Pair:
    """Of the columns of a matrix. Gentleman and Sande (1966), decimation in frequency."""
    n, columns = shape = z[0].shape
    while n > 1:
        radix = _radix(n)
        rest, waves = n // radix, np.fft.fft(np.eye(radix))
        matrix = np.block([[waves.real, -waves.imag], [waves.imag, waves.real]])
        rows = np.concatenate([part.reshape(radix, -1) for part in z])
        if not is_live(z[1]) and not np.any(z[1]):
            matrix, rows = matrix[:, :radix], rows[:radix]
        sums = (matrix @ rows).reshape(2, radix, rest, columns)
        z = sums[0], sums[1]
        if rest > 1:
            turns = np.exp(-2j * np.pi / n * np.outer(range(radix), range(rest)))[:, :, None]
            z = multiply(z, (turns.real, turns.imag))
        z = z[0].swapaxes(0, 1), z[1].swapaxes(0, 1)
        n, columns = rest, radix * columns
    return z[0].reshape(shape), z[1].reshape(shape)


def _resized(a: Value, n: int) -> Value:
    return np.concatenate([a[:n], np.zeros((max(n - len(a), 0), a.shape[1]))])


def _real_at_the_ends(imag: Value, n: int) -> Value:
    """In the spectrum of real numbers, the mean and the highest frequency have no phase."""
    imag = imag.copy()
    imag[[0] if n % 2 else [0, n // 2]] = 0.0
    return imag


def _fourier(name: str, a: Value, n: Value = None, axis: int = -1, norm: Value = None) -> Value:
    a = np.moveaxis(as_array(a), axis, 0)
    if n is None:
        n = 2 * (len(a) - 1) if name == "irfft" else len(a)
    n, is_inverse = operator.index(n), name.startswith("i")
    is_known = norm in (None, "backward", "ortho", "forward")
    if n < 1 or a.size == 0 or not is_known or (name == "rfft" and is_complex(a)):
        raise Untraceable(f"it calls {name} in a way for which there is no rule")
    length = n // 2 + 1 if name == "irfft" else n
    real, imag = (_resized(part.reshape(len(a), -1), length) for part in parts_of(a))
    if name == "irfft":
        imag, mirrored = _real_at_the_ends(imag, n), np.arange((n - 1) // 2, 0, -1)
        real, imag = np.concatenate([real, real[mirrored]]), np.concatenate([imag, -imag[mirrored]])
    real, imag = _transform((real, imag))
    if not is_complex(a) and name != "irfft":
        imag = _real_at_the_ends(imag, n)
    if is_inverse:  # it has the same sums, at the opposite frequencies
        real, imag = real[-np.arange(n)], imag[-np.arange(n)]
    if name == "rfft":
        real, imag = real[: n // 2 + 1], imag[: n // 2 + 1]
    if norm == "ortho" or is_inverse != (norm == "forward"):
        scale = n**-0.5 if norm == "ortho" else 1 / n
        real, imag = real * scale, imag * scale
    result = real if name == "irfft" else from_parts(real, imag)
    return np.moveaxis(result.reshape(-1, *a.shape[1:]), 0, axis)


def _of_fftpack(name: str) -> Rule:
    return lambda x, n=None, axis=-1: _fourier(name, x, n, axis)


def _shift(sign: int) -> Rule:
    def rule(x: Value, axes: Value = None) -> Value:
        x = as_array(x)
        axes = range(x.ndim) if axes is None else np.ravel(axes).tolist()
        return np.roll(x, [sign * (x.shape[k] // 2) for k in axes], tuple(axes))

    return rule


def _of_planes(name: str) -> Rule:
    def rule(a: Value, s: Value = None, axes: Value = (-2, -1), norm: Value = None) -> Value:
        for axis, n in zip(axes, [None] * len(axes) if s is None else s, strict=True):
            a = _fourier(name, a, n, axis, norm)
        return a

    return rule


_RULES: dict[str, Rule] = {
    **{name: functools.partial(_fourier, name) for name in ("fft", "ifft", "rfft", "irfft")},
    "fft2": _of_planes("fft"),
    "ifft2": _of_planes("ifft"),
    "fftshift": _shift(1),
    "ifftshift": _shift(-1),
}
for _name, _rule in _RULES.items():
    FUNCTIONS[getattr(np.fft, _name)] = COMPLEX_RULES[getattr(np.fft, _name)] = _rule
    BY_NAME["scipy.fft", _name] = COMPLEX_RULES["scipy.fft", _name] = _rule
for _name in ("fft", "ifft"):  # the real ones of fftpack have another layout
    BY_NAME["scipy.fftpack", _name] = COMPLEX_RULES["scipy.fftpack", _name] = _of_fftpack(_name)
