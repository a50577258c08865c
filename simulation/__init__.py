"""Seeded simulators with known truth, for the example's records, the tests and the benchmarks.

They share no code with the estimators. ``python -m simulation`` rewrites ``data/simulated``.
"""
