"""Your own recordings: from a laboratory's files to a PRC and its predictions."""
