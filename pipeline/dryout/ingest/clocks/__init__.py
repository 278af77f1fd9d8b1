"""Time: reading each sheet's clock, ordering its rows, and putting a run's loggers on one time line."""
