# shellcheck shell=bash
# Before: cat delivery.csv
printf '%s\n' 'Pallet No,Carton No,Lot No,Serial No' 1,C-001,A4711,320930000010{1,2} 1,C-002,A4712,3209300000103 >delivery.csv
