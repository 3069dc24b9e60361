"""Field data: failures and running parts."""
