"""Statistics of results: medians, rankings and exponents, as frames. Nothing here prints."""
