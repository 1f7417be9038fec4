// Deals a dimension's indices out in turn to `phases` grids, and gives which one has this index.
KS_FUNCTION int ks_phase(int *index, int *extent, int phases) {
  const int phase = (unsigned)*index % (unsigned)phases;
  *index = (unsigned)*index / (unsigned)phases;
  *extent = (*extent + phases - 1) / phases;
  return phase;
}
