"""Readers that turn the archives' files into SI arrays in GPS time."""
