# shellcheck shell=bash
# Before: lotmark chamber start
lotmark reliability draw LT00000001 --test high-temperature-storage --count 3
lotmark reliability draw LT00000001 --test high-temperature-storage --count 3
lotmark reliability check RT00000002
lotmark reliability check RT00000003
# Before: lotmark import chamber
printf '%s\n' 'Time,Temperature (°C)' '2026-11-04 09:00,60.1' '2026-11-04 10:00,59.8' >logger.csv
