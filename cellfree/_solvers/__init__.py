"""Max-min power control. It knows nothing of files or studies."""
