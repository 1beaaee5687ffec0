"""Our own files: the scenario folder and plan.json."""
