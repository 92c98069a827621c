"""One module for each family of workloads. Each sets `WORKLOADS`."""
