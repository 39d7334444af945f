"""FIX 4.2 and 4.4: bytes to commands, and events to bytes."""
