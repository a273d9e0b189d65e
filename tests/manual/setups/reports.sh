# shellcheck shell=bash
# Before: lotmark report yield
issue_lot 3
lotmark scan --step assembly --station AOI-2 3206B00000001 -m white_luminance=450 --component backlight=BL-1
lotmark scan --step assembly --station AOI-2 3206B00000002 -m white_luminance=460 --component backlight=BL-1
lotmark fail 3206B00000003 --defect mura
