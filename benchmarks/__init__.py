"""Speed, memory and accuracy figures, each beside its peer in the same run."""
