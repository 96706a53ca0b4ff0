"""Every option, declared once for Python, the command line and settings files.

Nothing heavy is imported here, so that ``--help`` is instant.
"""
