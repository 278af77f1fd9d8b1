"""The Prefect flow. The only part of dryout that imports Prefect."""
