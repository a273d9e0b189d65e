#!/usr/bin/perl
# Writes an .xls workbook with a library that we did not write. Usage: write-xls.pl GRID.json OUT.xls
# The JSON is that of tests/support/grid.h. A hidden sheet with other serials comes first.
use strict;
use warnings;
use JSON::PP;
use Spreadsheet::WriteExcel;

open my $in, '<', $ARGV[0] or die "$ARGV[0]: $!";
my $rows = decode_json(do { local $/; <$in> });
my $book = Spreadsheet::WriteExcel->new($ARGV[1]) or die "$ARGV[1]: $!";
$book->compatibility_mode();
my $old = $book->add_worksheet('Old');
my $sheet = $book->add_worksheet('One');
$old->write_string(0, 0, '3209300009999');
$old->hide();
$sheet->activate();

for my $row (0 .. $#$rows) {
    for my $column (0 .. $#{ $rows->[$row] }) {
        my $cell = $rows->[$row][$column] or next;
        my ($down, $across) = (($cell->{rows} // 1) - 1, ($cell->{columns} // 1) - 1);
        my $format = $book->add_format(num_format => $cell->{format} // 0);
        $sheet->set_row($row, undef, undef, 1) if $cell->{hidden};
        $sheet->merge_cells($row, $column, $row + $down, $column + $across) if $down || $across;
        if (exists $cell->{number}) {
            $sheet->write_number($row, $column, $cell->{number}, $format);
        } elsif ($cell->{formula}) {
            $sheet->write_formula($row, $column, '=A1', $format, $cell->{text});
        } else {
            $sheet->write_string($row, $column, $cell->{text});
        }
    }
}
$book->close() or die "$ARGV[1]: $!";
