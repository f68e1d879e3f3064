"""`make speed`: ndsbench beside its peers, in one run and on the same inputs."""
