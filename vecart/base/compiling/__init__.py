"""From a kernel's Python source to machine code that is kept on disk, and called without numba.

Importing numba takes longer than most drawings do, so only a process that compiles imports it.
"""
