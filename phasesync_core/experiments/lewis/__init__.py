"""Lewis: two non-leaky integrate-and-fire cells joined by a gap junction."""
