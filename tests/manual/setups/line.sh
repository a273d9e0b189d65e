# shellcheck shell=bash
# Before: lotmark lot move
edit_product LC320WUD-SBA1 '.revision = "B1"'
