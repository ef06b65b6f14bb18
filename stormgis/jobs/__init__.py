"""One module or package per job, with a `run(request)`. Only this package knows the order of the steps."""
