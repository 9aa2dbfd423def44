"""The pictures of `subdiv.plot`: `maps`, with their `places` and `summary`, and `charts`."""
