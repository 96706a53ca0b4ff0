"""The mmsc-geo command. Heavy libraries load only once a command runs."""
