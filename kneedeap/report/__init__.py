"""Show results: `terminal` and `page` for a planning run, `figures` for any DEAP logbook or front."""
