"""The compiled core: evaluation and local search on the records of `layout`."""
