"""Running the work: workers here or on a cluster, crashes, and resuming."""
