"""One mark against one print, with the checks and explanations of the result."""
