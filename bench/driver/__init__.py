"""Measures Dictum beside Redis and other RESP servers. scripts/bench runs it."""
