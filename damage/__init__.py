"""The damage trial: flaw each input of each chapter, and see whether a wrong number comes out unannounced.

Each chapter has a module here, named for it, whose ``SUBJECTS`` are small projects on simulated records.
"""
