/* Inside the reader: each of these puts all the sheets of one format into a book. A file descriptor must be
 * one that can seek. */
#pragma once

#include "server/platform/tables/book.h"

bool xlsx_read(int fd, Book *book, GError **error);
bool xls_read(int fd, Book *book, GError **error);
bool ods_read(int fd, Book *book, GError **error);

bool spreadsheetml_read(Lines *lines, Book *book, GError **error);
bool html_read(Lines *lines, Book *book, GError **error);
