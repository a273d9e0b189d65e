# shellcheck shell=bash
# Before: lotmark label --file serials.csv
printf '%s\n' 320930000004{2,3} >serials.csv
# Before: lotmark label get 3209300000042
issue_lot 1
pass assembly aging final-inspection
lotmark pack --new box --product LC320WUD-SBA1 <lot.txt
register_42
add_printer line-1
lotmark printer put office folder:office --language pdf --sheet a4 --stock 99.1x38.1 --across 2 --down 7
