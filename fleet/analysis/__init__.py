"""Records -> arrays -> engine -> stored results, and the reads that pages and API share.

`rebuild` writes: it turns each stale vehicle's records into rows of the ledger's `layers`.
`wear` then stores forecasts from those. The rest reads: it takes a `Selection` and sums the ledger's rows.
Only what must be current or name its records, such as the release board and listings, reads the records.
"""
