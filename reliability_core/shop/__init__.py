"""Time in the workshop: the stages of a job, and the hours of shifts."""
