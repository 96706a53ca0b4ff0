"""From files as people save them to sites, clients, losses and measurements."""
