"""Which files an archive holds for each day, and how they get here."""
