"""The routes that every kind of record has. A feature's API module may subclass their view set."""
