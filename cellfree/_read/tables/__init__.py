"""From the cells of a text file or a sheet to a matrix with labels."""
