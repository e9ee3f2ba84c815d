"""Kim: integrate-and-fire cells coupled by delayed pulses."""
