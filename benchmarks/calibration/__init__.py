"""Setting the empirical constants of `auto`, on made-up signals and on a corpus that no suite holds."""
