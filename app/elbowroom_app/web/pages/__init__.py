"""The HTML pages. A route parses, calls the service and renders."""
