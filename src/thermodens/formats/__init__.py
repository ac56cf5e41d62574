"""Bytes to SI arrays in GPS time."""
