"""The dialogs that bring a mark or a print in from files, and write one out."""
