"""Rebuilds the records of the suite measured-1 from the packages that ship them."""
