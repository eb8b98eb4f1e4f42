"""Exact network reliability scores, and the best links, stations and routes."""
