"""A file per format. Each has a function from a path and a `Request` to a `Stored`."""
