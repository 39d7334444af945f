"""What runs for each row of a recording, and so is compiled."""
