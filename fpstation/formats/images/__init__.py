"""Image files, and the separate process that decodes them."""
