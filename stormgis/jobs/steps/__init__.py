"""What several jobs share. A step takes a run, and never imports a job."""
