"""The paper's Algorithm 2 in `alternate`, and in `power` its steps, Algorithm 1 among them."""
