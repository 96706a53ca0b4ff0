"""Minimum Membership Set Cover on links and levels. No geometry is imported here."""
