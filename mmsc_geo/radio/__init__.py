"""From positions, terrain and a model to links. No vector file is opened here."""
