"""Maximum weight bipartite matchings, for the children of two nodes."""
