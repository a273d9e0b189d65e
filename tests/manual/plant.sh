# shellcheck shell=bash
# What the files in setups/ build their plants with.

# Modules 3206B00000001 and on.
issue_lot() {
    lotmark issue --product LC320WUD-SBA1 --date 2026-11-02 --quantity "$1" --serials >lot.txt
}

# pass STEP...: the modules of the last lot.
pass() {
    local step
    for step; do
        lotmark scan --step "$step" --station "$step-1" <lot.txt
    done
}

# The modules of the last lot go into boxes of one module each, and the first four boxes onto PL00000001.
pack_pallet() {
    lotmark pack --new box --product LC320WUD-SBA1 --capacity 1 <lot.txt
    lotmark pack --new pallet --product LC320WUD-SBA1 BX0000000{1..4}
}

register_42() {
    lotmark register --product LC320WUD-SBA1 3209300000042
}

# edit_product ID JQ_FILTER: stores a changed copy of LC320WUD-SBA1.
edit_product() {
    lotmark product show LC320WUD-SBA1 | jq "del(.id) | $2" | lotmark product put "$1" -
}

# add_printer NAME...: each writes to a folder.
add_printer() {
    local name
    for name; do
        lotmark printer put "$name" "folder:$name"
    done
}
