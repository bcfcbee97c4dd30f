"""The 95% intervals of a report."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import bdtrik, stdtrit


@cache
def student(freedom: float, level: float = 0.95) -> float:
    """Give the factor from a standard error to the half-width of its interval.

    >>> round(student(2), 2), round(student(10_000), 2)
    (4.3, 1.96)
    """
    return float(stdtrit(freedom, (1 + level) / 2))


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
