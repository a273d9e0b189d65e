# shellcheck shell=bash
# Before: lotmark recall --component-lot HX-2209-A
issue_lot 3
issue_lot 4
lotmark component add LT00000002 --component driver-ic=HX-2209-A
pass assembly aging final-inspection
pack_pallet
# Before: lotmark component add LT00000001
lotmark release HD00000001 --reason "The page goes on with free modules"
# Before: lotmark repair 3206B00000001
lotmark fail 3206B00000001 --defect mura
# Before: lotmark recall --serial-file
lotmark export modules --serial 3206B00000001 -o returned.xlsx
