"""`make bench`: every figure of docs/performance.md, side by side in one run."""
