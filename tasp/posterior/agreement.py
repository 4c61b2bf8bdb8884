"""Whether chains agree: R-hat and effective draws, both from chains that are split in half."""

from typing import Any

import numpy as np

_WORST_RHAT = 99.0
"""Stands for infinity, where chains are each constant and differ."""
_AT_ONCE = 256


def agreement(draws: Any) -> tuple[Any, Any]:
    """Return R-hat and the effective draws of each quantity, from `draws[chain, draw, quantity]`.

    >>> import numpy as np
    >>> apart = np.random.default_rng(0).normal(size=(4, 500, 1)) + np.arange(4)[:, None, None]
    >>> rhat, effective = agreement(apart)
    >>> bool(rhat[0] > 1.4 and effective[0] < 20)
    True
    """
    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, -half:]])
    rhat, effective = np.ones(draws.shape[2]), np.full(draws.shape[2], float(len(halves) * half))
    varying = np.flatnonzero((halves != halves[:1, :1]).any((0, 1)))
    for first in range(0, len(varying), _AT_ONCE):
        part = varying[first : first + _AT_ONCE]
        rhat[part], effective[part] = _of_halves(np.moveaxis(halves[:, :, part], 2, 0).astype(float, "C"))
    return rhat, effective


def _of_halves(values: Any) -> tuple[Any, Any]:
    _, chains, length = values.shape
    means, padded = values.mean(2, keepdims=True), 1 << (2 * length - 1).bit_length()
    power = np.abs(np.fft.rfft(values - means, padded)) ** 2
    covariances = np.fft.irfft(power.mean(1), padded)[:, :length] / (length - 1)
    within = covariances[:, :1]
    total = within * (length - 1) / length + means.var(1, ddof=1)
    rhat = np.sqrt(total / np.maximum(within, total / _WORST_RHAT**2))[:, 0]
    correlations = 1 - (within - covariances) / total
    # Geyer's rule: sum neighbouring lags while the sums are positive, and let them only fall.
    pairs = correlations[:, : length // 2 * 2].reshape(len(values), -1, 2).sum(2)
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0), 1).sum(1) - 1
    return np.maximum(rhat, 1), chains * length / np.maximum(time, 1)
