"""Fields in two variables with exact partial derivatives. `catalog` lists them by name."""
