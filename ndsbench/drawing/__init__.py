"""The look of every figure, and the picture of a result, on plain arrays."""
