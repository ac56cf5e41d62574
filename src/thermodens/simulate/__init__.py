"""A synthetic mission with known truth, written in the archives' formats."""
