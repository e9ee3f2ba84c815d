"""One page a paper, declared as `PAGE` in the module of its name. Views only, no mathematics."""
