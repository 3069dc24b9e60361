"""The checks that find conditions, the job that raises and clears alerts, and their words."""
