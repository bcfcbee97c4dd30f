"""The 95% interval that rankings and exponents share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit


def half_width(error: ArrayLike, freedom: ArrayLike, noise: ArrayLike) -> NDArray[np.float64]:
    """Widen Student's interval by the noise between processes, as an independent error.

    Rows from one process share its luck, so that part does not shrink with more rows.

    >>> round(float(half_width(0.0, 10_000, 0.1)), 3), round(float(half_width(1.0, 4, 0.0)), 3)
    (0.1, 2.776)
    """
    student = stdtrit(np.asarray(freedom, dtype=float), 0.975) * np.asarray(error)
    return np.asarray(np.hypot(student, np.asarray(noise)), dtype=np.float64)
