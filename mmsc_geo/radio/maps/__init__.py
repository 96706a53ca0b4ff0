"""What the radio model says of every place, not only of the clients: footprints and rasters."""
