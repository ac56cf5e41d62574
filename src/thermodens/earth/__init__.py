"""Earth orientation, Sun and Moon, geodetic coordinates and the model atmosphere."""
