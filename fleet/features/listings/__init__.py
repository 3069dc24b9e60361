"""The lists of the records that figures rest on."""
