"""The counting that the reports need. It runs for each event, so it is written to be compiled."""
