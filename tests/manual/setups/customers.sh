# shellcheck shell=bash
# Before: lotmark letterhead put
cp docs/images/labels.png logo.png
issue_lot 5
pass assembly aging final-inspection
pack_pallet
add_printer dock line-1
# Before: lotmark customer put "Example Monitors" --shipping-template
lotmark template show shipping | jq 'del(.id)' | lotmark template put em-dock -
lotmark template show box | jq 'del(.id)' | lotmark template put em-box -
