"""Rows: their record, and writing, reading and merging them."""
