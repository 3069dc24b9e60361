"""Photos and PDFs on any kind of record that says `takes_attachments`."""
