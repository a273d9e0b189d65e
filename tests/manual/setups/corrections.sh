# shellcheck shell=bash
# Before: lotmark correct 1042
issue_lot 2
register_42
lotmark scan --step assembly 3209300000042
lotmark scan --step aging 3209300000042
# The next event is the one that the page withdraws.
psql -X "$(<"$LOTMARK_DATA_DIR/postgres.conninfo")" -c "select setval(pg_get_serial_sequence('lotmark.event', 'id'), 1041)"
lotmark scan --step assembly 3206B00000001
# Before: lotmark relabel 01A010261J30007
lotmark issue --product M220Z1-L01 --date 2006-01-18 --quantity 8 line=3
edit_product LC320WUD-SBA2 .
