"""Runs Nuri searches on a Dask cluster."""
