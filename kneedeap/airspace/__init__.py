"""Geodesy, zones, routes and sweeps: the only home of shapely geometry."""
