# shellcheck shell=bash
# Before: lotmark scan --step final-inspection 3206B00000004
issue_lot 4
pass assembly aging
