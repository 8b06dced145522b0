"""From settings and files to networks and records, for the command and the pipeline alike."""
