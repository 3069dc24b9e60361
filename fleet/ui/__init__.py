"""What pages are built from: the kit, formats, navigation and the admin's frame."""
