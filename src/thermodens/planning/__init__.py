"""Which days exist, which are up to date, and what each job is given."""
