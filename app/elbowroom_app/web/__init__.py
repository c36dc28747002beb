"""HTTP: the application, access and errors. A route parses, calls a service and renders."""
