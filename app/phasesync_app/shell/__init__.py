"""The page around the plots: address, controls, and the talk with one browser."""
