"""The content of the appendices, as plain values for the templates."""
