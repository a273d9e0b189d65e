# shellcheck shell=bash
# Before: lotmark report module
register_42
