"""Files, with a folder for each kind: our own, lists, airspace, benchmark instances, exports."""
