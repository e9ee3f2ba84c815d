"""Any model, or a measured PRC, through the analyses of all five papers."""
