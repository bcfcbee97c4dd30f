"""Searches, the test of an elimination order, and what follows from a perfect one."""
