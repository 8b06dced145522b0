"""A file per combining scheme. Each gives the moments from which either direction finds SINRs."""
