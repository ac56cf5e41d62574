"""What each rule does: read its products, call the physics, return its product."""
