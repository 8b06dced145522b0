"""The `cellfree` command."""
