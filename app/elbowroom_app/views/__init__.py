"""Typed view models and charts, shared by pages, JSON and downloads."""
