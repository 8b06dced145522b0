"""Time and memory, estimated before the work starts."""
