"""The keys of `project.yaml`."""
