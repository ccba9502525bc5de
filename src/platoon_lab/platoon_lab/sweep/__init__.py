"""Many runs, in parallel and resumable, into one table."""
