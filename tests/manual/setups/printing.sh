# shellcheck shell=bash
# Before: lotmark print --lot LT00000001
issue_lot 2
issue_lot 2
issue_lot 2
# Before: lotmark print 3209300000042
register_42
lotmark lot add LT00000001 --quantity 1
add_printer line-2
