"""Every setting, declared once as plain data."""
