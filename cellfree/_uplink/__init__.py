"""The uplink: the paper's Algorithm 2 in `alternate`, between `receivers` and `methods`."""
