"""Every kind of objective, as something that the core can call."""
