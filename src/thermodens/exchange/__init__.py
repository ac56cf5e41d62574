"""The density products for other tools: opened, compared and exported."""
