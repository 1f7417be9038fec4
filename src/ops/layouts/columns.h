// The table that describes a structure to C and GPU kernels. A record is cut into words, as wide as its narrowest
// column. Each has a byte: 16 times the log2 of the words in its column, plus its place in that column.
#ifndef KERNELSMITH_COLUMNS_H
#define KERNELSMITH_COLUMNS_H

// Of the column that holds a word: its first word, its number of words, and the log2 of that.
#define OFFSET_OF(table, word) ((word) - ((table)[word] & 15))
#define SIZE_OF(table, word) (1u << SHIFT_OF(table, word))
#define SHIFT_OF(table, word) ((table)[word] >> 4)

#endif
