"""The feed's subscriber, and its captures."""
