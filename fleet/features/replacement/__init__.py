"""Economic life, the replacement plan, and whether to repair or replace."""
