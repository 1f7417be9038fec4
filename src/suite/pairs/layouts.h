// A buffer of `count` points with four fields holds them as records, and then again as columns.
//
// COLUMNS  Which of the two is read.
#define FIELD(points, at, field, count) ((points) + (COLUMNS ? (4 + (field)) * (count) + (at) : 4 * (at) + (field)))
