"""What all visitors of one server process share: limits, queues and the cache."""
