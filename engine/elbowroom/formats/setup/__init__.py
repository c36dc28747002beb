"""The four steps that set a problem up."""
