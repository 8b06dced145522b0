"""The radio model. It knows nothing of solvers, files or studies."""
