"""Measures Dictum beside Redis, Valkey and other RESP servers. scripts/bench runs it."""
