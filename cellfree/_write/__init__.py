"""Writers of datasets, solutions and tables."""
