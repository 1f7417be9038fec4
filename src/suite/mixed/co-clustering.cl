// One round of Bregman block-average co-clustering with the I-divergence is these three kernels, in turn. `means` holds
// each co-cluster's mean, and then the logarithms of those.
//
// DATA, MEANS  The precisions of the matrix and of `means`.
// SUM          The precision of sums and divergences.
// UNROLL       Of the loops over rows.
#include "../tiles.h"

#define BLOCKS (ROW_CLUSTERS * COLUMN_CLUSTERS)
#define ARGUMENTS                                                                                                      \
  GLOBAL int *restrict row_labels, GLOBAL int *restrict column_labels, GLOBAL STORED(MEANS) *restrict means,           \
      GLOBAL const STORED(DATA) *restrict data, int rows, int columns
#define VALUE(row, column) TO(SUM, LOAD(DATA, data + (row) * columns + (column)))
// What a value's divergence from a co-cluster has that is not the same for all of them.
#define DIVERGENCE(value, block) \
  (TO(SUM, LOAD(MEANS, means + (block))) - (value) * TO(SUM, LOAD(MEANS, means + BLOCKS + (block))))
typedef SCALAR(SUM) real;

// A group for each co-cluster. Each column's share is divided at once, which keeps the sum within float16's range.
KERNEL void find_means(ARGUMENTS) {
  SHARED real parts[GROUP_SIZE];
  SHARED int counts[GROUP_SIZE];
  const int row_cluster = GROUP(0) / COLUMN_CLUSTERS, column_cluster = GROUP(0) % COLUMN_CLUSTERS;
  int height = 0, width = 0;
  for (int row = 0; row < rows; row++) height += row_labels[row] == row_cluster;
  real total = 0;
  TOGETHER(column, columns) {
    if (column_labels[column] != column_cluster) continue;
    real sum = 0;
    UNROLLED_BY(UNROLL) for (int row = 0; row < rows; row++)
      if (row_labels[row] == row_cluster) sum = TO(SUM, sum + VALUE(row, column));
    total = TO(SUM, total + sum / max(height, 1));
    width++;
  }
  SUM_OVER_GROUP(parts, total)
  SUM_OVER_GROUP(counts, width)
  if (RANK > 0) return;
  const real mean = height > 0 && counts[0] > 0 ? parts[0] / counts[0] : 1;
  STORE(MEANS, means + GROUP(0), mean);
  STORE(MEANS, means + BLOCKS + GROUP(0), LOG(SUM, mean));
}

// A group for each row.
KERNEL void label_rows(ARGUMENTS) {
  SHARED real parts[GROUP_SIZE];
  real sums[ROW_CLUSTERS], least = 0;
  EACH(cluster, ROW_CLUSTERS) sums[cluster] = 0;
  TOGETHER(column, columns) {
    const real value = VALUE(GROUP(0), column);
    const int label = column_labels[column];
    EACH(cluster, ROW_CLUSTERS)
      sums[cluster] = TO(SUM, sums[cluster] + DIVERGENCE(value, cluster * COLUMN_CLUSTERS + label));
  }
  for (int cluster = 0; cluster < ROW_CLUSTERS; cluster++) {
    SUM_OVER_GROUP(parts, sums[cluster])
    if (RANK == 0 && (cluster == 0 || parts[0] < least)) {
      least = parts[0];
      row_labels[GROUP(0)] = cluster;
    }
    BARRIER();
  }
}

// A thread for each column.
KERNEL void label_columns(ARGUMENTS) {
  const int column = INDEX(0);
  if (column >= columns) return;
  real sums[COLUMN_CLUSTERS];
  EACH(cluster, COLUMN_CLUSTERS) sums[cluster] = 0;
  UNROLLED_BY(UNROLL) for (int row = 0; row < rows; row++) {
    const real value = VALUE(row, column);
    const int first = row_labels[row] * COLUMN_CLUSTERS;
    EACH(cluster, COLUMN_CLUSTERS) sums[cluster] = TO(SUM, sums[cluster] + DIVERGENCE(value, first + cluster));
  }
  int label = 0;
  real least = sums[0];
  EACH(cluster, COLUMN_CLUSTERS) if (sums[cluster] < least) {
    least = sums[cluster];
    label = cluster;
  }
  column_labels[column] = label;
}
