"""The data folder: a journal of each batch, and snapshots that let old journals go."""
