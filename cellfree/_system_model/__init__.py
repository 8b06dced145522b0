"""The paper's Section II: positions, propagation, pilots and the network that they make."""
