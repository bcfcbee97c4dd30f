"""The 95% intervals of a report."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtrik, stdtrit


def half_width(error: ArrayLike, freedom: ArrayLike, noise: ArrayLike) -> NDArray[np.float64]:
    """Widen Student's interval by the noise between processes, as an independent error.

    Rows from one process share its luck, so that part does not shrink with more rows.

    >>> round(float(half_width(0.0, 10_000, 0.1)), 3), round(float(half_width(1.0, 4, 0.0)), 3)
    (0.1, 2.776)
    """
    student = stdtrit(np.asarray(freedom, dtype=float), 0.975) * np.asarray(error)
    return np.asarray(np.hypot(student, np.asarray(noise)), dtype=np.float64)


def median_interval(values: "pd.Series[float]") -> pd.DataFrame:
    """Give `low` and `high` around the median of the values that share a label of the index.

    This is the interval of the sign test, which assumes no distribution. Up to eight values, it
    is their range, and below six it covers the median less often than 95 times in 100.

    >>> median_interval(pd.Series(range(1, 21), index=["a"] * 20)).loc["a"].tolist()
    [6.0, 15.0]
    """
    groups = values.groupby(level=0)
    count, place = groups.transform("size").to_numpy(), groups.rank(method="first").to_numpy()
    outside = np.floor(np.nan_to_num(bdtrik(0.025, count, 0.5)))
    inside = values.astype(float)[(place > outside) & (place <= count - outside)].groupby(level=0)
    return pd.DataFrame({"low": inside.min(), "high": inside.max()})
