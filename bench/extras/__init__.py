"""Slow measurements that are no race between sides. Each module prints a Markdown table."""
