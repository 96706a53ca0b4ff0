"""The public functions, one a file. Each leads data through read, radio, solve and write."""
