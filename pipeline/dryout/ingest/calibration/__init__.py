"""From what a logger wrote to the measured quantity in SI."""
