"""What positions in one underlying require: one model to a file."""
