"""What every subject stands on: access, origins, background work, locks, backup and the servers."""
