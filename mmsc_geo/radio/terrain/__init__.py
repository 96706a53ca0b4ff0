"""Heights of the ground and of what stands on it, read a window at a time."""
