# shellcheck shell=bash disable=SC2034
# Before: lotmark import results --profile line-1 --watch
mkdir /mnt/tester-1
# Before: api() {
LOTMARK_TOKEN=$(<"$LOTMARK_DATA_DIR/admin.token")
read -r LOTMARK_URL <"$LOTMARK_DATA_DIR/server.url" || [[ $LOTMARK_URL ]]
