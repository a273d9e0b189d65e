# shellcheck shell=bash
# Before: lotmark backups list
issue_lot 2
mkdir /mnt/backups
# Before: lotmark restore
cp /mnt/backups/*.backup lotmark.backup
# Before: lotmark check
export LOTMARK_DATA_DIR=/srv/lotmark
