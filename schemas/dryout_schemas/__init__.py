"""pandera models of every table that dryout makes, and the glossary of their columns."""
