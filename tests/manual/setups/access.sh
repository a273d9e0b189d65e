# shellcheck shell=bash disable=SC2034
# Before: lotmark user add qa-desk
typed='a long enough password'
