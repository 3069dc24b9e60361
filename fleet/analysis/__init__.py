"""Records -> arrays -> engine -> stored results, and the reads that pages and API share.

`rebuild` writes: it turns each stale vehicle's records into rows of the ledger's `layers`.
Everything else reads: it takes a `Selection` and sums the ledger's rows, never the records.
"""
