"""Every published figure. Run `python -m benchmarks` from the project's root."""
