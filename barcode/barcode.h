/* Serial schemes, scan clean-up, GS1, ISO 15434 and symbols. Nothing here reads a file or a clock. */
#pragma once

#include "barcode/catalog.h"
#include "barcode/component.h"
#include "barcode/decoded.h"
#include "barcode/error.h"
#include "barcode/gs1.h"
#include "barcode/iso15434.h"
#include "barcode/scan.h"
#include "barcode/scheme.h"
#include "barcode/stem.h"
#include "barcode/symbol.h"
